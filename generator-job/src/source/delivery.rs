//! The pace and pitch of one utterance. Pitch is raised by speaking more slowly and then playing faster.

use anyhow::Result;
use captchapool_audio::{FULL_SCALE, SAMPLE_RATE_HZ, resample};

/// Factors on the voice's own manner.
#[derive(Clone, Copy)]
pub struct Delivery {
    pub duration: f32,
    pub pitch: f32,
}

impl Delivery {
    pub const PLAIN: Self = Self {
        duration: 1.0,
        pitch: 1.0,
    };

    /// How many times longer than usual the voice is to take.
    pub fn stretch(self) -> f32 {
        self.duration * self.pitch
    }

    /// A voice's `samples`, from -1 to 1, as a wave.
    pub fn play(self, samples: &[f32], rate_hz: f32) -> Result<Vec<f32>> {
        let samples: Vec<f32> = samples.iter().map(|sample| sample * FULL_SCALE).collect();
        // A round rate keeps the resampler's transform small.
        let played_hz = (rate_hz * self.pitch / 50.0).round() as u32 * 50;
        Ok(resample(&samples, played_hz, SAMPLE_RATE_HZ)?)
    }
}
