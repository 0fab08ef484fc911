//! Differentiable stand-ins for what an attacker does to a clip before recognising it.

use std::f64::consts::TAU;

use captchapool_audio::SAMPLE_RATE_HZ;
use captchapool_crds::spec::Perturbation;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tch::Tensor;

use super::short_time;

pub const MAX_DELAY_SAMPLES: i64 = 320;

/// A neural denoiser turns whole bands down, and cannot reach between a voice's harmonics.
const DENOISER_BAND_BINS: i64 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CleanUp {
    Nothing,
    /// The gradient passes through as if nothing were rounded (BPDA).
    Quantize {
        step: f64,
    },
    LowPass {
        cutoff_hz: f64,
    },
    Noise {
        deviation: f64,
        seed: u64,
    },
    Speed {
        factor: f64,
    },
    SpectralSubtraction,
    /// Stands for noise and then a neural denoiser, which has no gradient.
    NoiseThenWiener {
        deviation: f64,
        seed: u64,
    },
    /// Over a sample and this many on either side.
    Median {
        reach: i64,
    },
}

/// What one target hears of `wave` in one pass.
pub fn draw_and_apply(recipe: &Perturbation, wave: &Tensor, rng: &mut ChaCha8Rng) -> Tensor {
    let step = f64::from(recipe.bpda.quantization);
    let quantize = recipe.bpda.enabled.then_some(CleanUp::Quantize { step });
    if !recipe.random_clean_ups {
        return quantize.unwrap_or(CleanUp::Nothing).apply(wave);
    }
    let mut choices = vec![
        CleanUp::Nothing,
        CleanUp::LowPass {
            cutoff_hz: rng.random_range(2500.0..5000.0),
        },
        CleanUp::Noise {
            deviation: rng.random_range(100.0..400.0),
            seed: rng.random(),
        },
        CleanUp::Speed {
            factor: rng.random_range(0.86..1.14),
        },
        CleanUp::SpectralSubtraction,
    ];
    choices.extend(quantize);
    let delayed = wave.constant_pad_nd([rng.random_range(0..=MAX_DELAY_SAMPLES), 0]);
    choices[rng.random_range(0..choices.len())].apply(&delayed)
}

impl CleanUp {
    pub fn apply(self, wave: &Tensor) -> Tensor {
        let length = wave.size()[0];
        match self {
            Self::Nothing => wave.shallow_clone(),
            Self::Quantize { step } => wave + ((wave / step).round() * step - wave).detach(),
            Self::LowPass { cutoff_hz } => {
                let size = length.unsigned_abs().next_power_of_two() as i64;
                let bins = (cutoff_hz / f64::from(SAMPLE_RATE_HZ) * size as f64) as i64;
                let kept = wave.fft_rfft(size, 0, "backward").narrow(0, 0, bins);
                kept.fft_irfft(size, 0, "backward").narrow(0, 0, length)
            }
            Self::Noise { deviation, seed } => wave + gaussian(wave, seed) * deviation,
            Self::Speed { factor } => {
                let size = [(length as f64 / factor) as i64];
                wave.view([1, 1, -1])
                    .upsample_linear1d(size, false, None)
                    .view([-1])
            }
            Self::SpectralSubtraction => subtract_noise_floor(wave),
            Self::NoiseThenWiener { deviation, seed } => {
                denoise(wave, &(gaussian(wave, seed) * deviation))
            }
            Self::Median { reach } => {
                let windows = wave.constant_pad_nd([reach; 2]).unfold(0, 2 * reach + 1, 1);
                // A gradient through the windows would be as large as all of them together.
                let (_, within) = windows.detach().median_dim(1, false);
                let starts = Tensor::arange(length, (within.kind(), wave.device()));
                wave.constant_pad_nd([reach; 2])
                    .index_select(0, &(starts + within))
            }
        }
    }
}

/// Box and Muller's transform. libtorch's own generator is shared by all clips and threads.
fn gaussian(like: &Tensor, seed: u64) -> Tensor {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut uniform = || {
        let values: Vec<f32> = (0..like.numel())
            .map(|_| 1.0 - rng.random::<f32>())
            .collect();
        Tensor::from_slice(&values).to(like.device())
    };
    (uniform().log() * -2.0).sqrt() * (uniform() * TAU).cos()
}

/// Takes each frequency's lower quartile over time for noise, and subtracts one and a half times it.
fn subtract_noise_floor(wave: &Tensor) -> Tensor {
    let spectrum = short_time::analyse(wave);
    let magnitude = (short_time::power(&spectrum) + 1e-3).sqrt();
    let (floor, _) = magnitude
        .detach()
        .kthvalue(magnitude.size()[1] / 4 + 1, 1, true);
    let gain = (floor * -1.5 / magnitude + 1.0).clamp_min(0.1);
    short_time::resynthesise(&(spectrum * gain), wave.size()[0])
}

/// `wave` with `noise`, through the Wiener filter of one who knows the power of each.
fn denoise(wave: &Tensor, noise: &Tensor) -> Tensor {
    let (signal, noise) = (short_time::analyse(wave), short_time::analyse(noise));
    let bands = short_time::power(&signal.detach())
        .transpose(0, 1)
        .avg_pool1d(DENOISER_BAND_BINS, 1, DENOISER_BAND_BINS / 2, false, false);
    let gain = (&bands / (&bands + short_time::power(&noise).mean(None))).transpose(0, 1);
    short_time::resynthesise(&((signal + noise) * gain), wave.size()[0])
}
