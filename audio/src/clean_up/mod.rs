//! What an attacker does to a clip before recognising it. `docs/clean-ups.md` defines each one.

mod codec;
mod down_sample;
mod filter;
mod gate;
mod noise;
mod quantize;
mod rnnoise;
mod smooth;
mod speed;

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, io};

use crate::ResampleError;

#[derive(Debug, thiserror::Error)]
pub enum CleanUpError {
    #[error("the codec clean-ups need ffmpeg, which is not on PATH: install the ffmpeg package")]
    NoFfmpeg,
    #[error("ffmpeg has no {0} encoder: install a build that has, such as Debian's ffmpeg package")]
    NoEncoder(&'static str),
    #[error("ffmpeg failed in the round trip through {encoder}: {reason}")]
    Ffmpeg {
        encoder: &'static str,
        reason: String,
    },
    #[error("cannot pass the clip to ffmpeg through a temporary folder (TMPDIR): {0}")]
    TemporaryFile(io::Error),
    #[error("the clip {0}")]
    Resample(#[from] ResampleError),
}

/// Takes the samples, and the number of the random stream that it may draw from.
type Stage = dyn Fn(&[f32], u64) -> Result<Vec<f32>, CleanUpError> + Send + Sync;

/// One clean-up, or a [chain](CleanUp::chain) of them.
#[derive(Clone)]
pub struct CleanUp {
    name: String,
    stages: Vec<Arc<Stage>>,
}

impl CleanUp {
    fn new(
        name: impl Into<String>,
        transform: impl Fn(&[f32]) -> Result<Vec<f32>, CleanUpError> + Send + Sync + 'static,
    ) -> Self {
        Self::random(name, move |samples, _| transform(samples))
    }

    /// A clean-up that draws random numbers, from the stream whose number it is given.
    fn random(
        name: impl Into<String>,
        stage: impl Fn(&[f32], u64) -> Result<Vec<f32>, CleanUpError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            stages: vec![Arc::new(stage)],
        }
    }

    /// Applies `parts` in order, and is named by them, as in `noise-400+rnnoise`. Each stage has
    /// random numbers of its own. A chain of one is that clean-up, and an empty chain is `none`.
    pub fn chain(parts: impl IntoIterator<Item = Self>) -> Self {
        let whole = parts.into_iter().reduce(|first, next| first.then(&next));
        whole.unwrap_or_else(Self::identity)
    }

    /// The [chain](Self::chain) of this and `next`.
    pub fn then(&self, next: &Self) -> Self {
        Self {
            name: format!("{}+{}", self.name, next.name),
            stages: self.stages.iter().chain(&next.stages).cloned().collect(),
        }
    }

    fn identity() -> Self {
        Self {
            name: "none".into(),
            stages: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same samples always give the same result. Only a change of speed alters the length.
    pub fn apply(&self, samples: &[f32]) -> Result<Vec<f32>, CleanUpError> {
        let mut samples = Cow::Borrowed(samples);
        for (stage, stream) in self.stages.iter().zip(0..) {
            if samples.is_empty() {
                break;
            }
            samples = Cow::Owned(stage(&samples, stream)?);
        }
        Ok(samples.into_owned())
    }
}

impl fmt::Debug for CleanUp {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}

/// Only the identity, named `none`.
pub fn none() -> Vec<CleanUp> {
    vec![CleanUp::identity()]
}

/// The identity, then a few of [`full`] that need no ffmpeg.
pub fn quick() -> Vec<CleanUp> {
    let mut set = none();
    set.extend([
        quantize::to_step(1024),
        filter::low_pass(4000),
        noise::gaussian(400),
        speed::times(0.9),
        rnnoise::denoiser(),
    ]);
    set
}

/// The identity, then the grid of the aaeCAPTCHA paper, then four families that it leaves out.
pub fn full() -> Vec<CleanUp> {
    let mut set = none();
    set.extend([128, 256, 512, 1024].map(quantize::to_step));
    set.extend([3, 5, 7, 9, 13, 15, 17].map(smooth::mean));
    set.extend([3, 5, 7, 9, 13, 15, 17].map(smooth::median));
    set.extend([5600, 6400, 7200, 8000].map(down_sample::through));
    set.extend([1500, 2000, 3000, 4000, 6000].map(filter::low_pass));
    set.extend([1000, 2000, 3000, 4000, 6000].map(filter::band_pass));
    set.extend(codec::ALL.map(codec::round_trip));
    set.extend([200, 400].map(noise::gaussian));
    set.extend([0.9, 1.1].map(speed::times));
    set.push(gate::spectral());
    set.push(rnnoise::denoiser());
    set
}
