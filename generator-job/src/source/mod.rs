//! Where clean speech comes from.

pub mod corpus;
pub(crate) mod grammar;
mod piper;
mod sentence;
mod synthesized;

pub use synthesized::Synthesizer;

use anyhow::Result;

/// All speech is brought to this level, so that `epsilon` means the same for every clip.
pub const SPEECH_RMS: f64 = 1800.0;

/// Clean speech at [`SPEECH_RMS`].
#[derive(Clone)]
pub struct Utterance {
    pub samples: Vec<i16>,
    pub transcript: String,
    /// The voice or the recording.
    pub origin: String,
}

pub trait Source: Send + Sync {
    fn next(&self) -> Result<Utterance>;

    /// Whether the speech might not say its transcript, and so needs a check while still clean.
    fn may_garble(&self) -> bool;
}
