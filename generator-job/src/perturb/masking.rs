//! Where speech hides other sound from a listener.

use std::f64::consts::LN_10;

use captchapool_audio::SAMPLE_RATE_HZ;
use tch::{Device, Kind, Tensor};

use super::short_time::{self, FFT};

/// A threshold is averaged over this many frames, of 8 ms each.
const SMOOTHING_FRAMES: i64 = 5;

/// Thresholds more than 30 dB under the mean count as that, since pauses must be perturbed too.
const FLOOR: f64 = 1e-3;

/// A gain is the threshold's power to this exponent. At 0.5 a sound would follow the threshold
/// fully. More than this is clearer still, and weaker against wav2vec2.
const EXPONENT: f64 = 0.15;

/// A filter that moves a sound toward the times and pitches at which one clip masks it.
pub struct Mask {
    gains: Tensor,
}

impl Mask {
    pub fn of(speech: &Tensor) -> Self {
        let power = short_time::power(&short_time::analyse(speech));
        let threshold = spreading(speech.device()).matmul(&power).avg_pool1d(
            SMOOTHING_FRAMES,
            1,
            SMOOTHING_FRAMES / 2,
            false,
            false,
        );
        let relative = &threshold / threshold.mean(None).clamp_min(1e-30);
        Self {
            gains: (relative + FLOOR).pow_tensor_scalar(EXPONENT),
        }
    }

    pub fn shape(&self, sound: &Tensor) -> Tensor {
        short_time::resynthesise(&(short_time::analyse(sound) * &self.gains), sound.size()[0])
    }
}

/// `[masked bin, masking bin]`, each row summing to 1: the spreading function of Schroeder, Atal and
/// Hall (1979), on Zwicker's Bark scale.
fn spreading(device: Device) -> Tensor {
    let bin_hz = f64::from(SAMPLE_RATE_HZ) / FFT as f64;
    let hz = Tensor::arange(FFT / 2 + 1, (Kind::Float, device)) * bin_hz;
    let bark = (&hz * 0.00076).atan() * 13.0 + (&hz / 7500.0).square().atan() * 3.5;
    let above = bark.unsqueeze(1) - bark.unsqueeze(0) + 0.474;
    let decibels = &above * 7.5 - (above.square() + 1.0).sqrt() * 17.5 + 15.81;
    (decibels * (LN_10 / 10.0)).softmax(1, None)
}
