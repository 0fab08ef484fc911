//! Where clean speech comes from.

mod composer;
pub mod corpus;
pub(crate) mod grammar;
mod piper;
mod sentence;
mod synthesized;
mod utterance;

pub(crate) use composer::{Announcers, category};
pub use composer::{Composer, Library};
pub use synthesized::Synthesizer;
pub use utterance::Utterance;

use anyhow::Result;

/// All speech is brought to this level, so that `epsilon` means the same for every clip.
pub const SPEECH_RMS: f64 = 1800.0;

/// Whether a take says the given word, and no other of the given vocabulary.
pub type Ear<'a> = dyn Fn(&[f32], &str, &[String]) -> bool + 'a;

pub trait Source: Send + Sync {
    fn next(&self) -> Result<Utterance>;

    /// As `next`. A source that says words one at a time says each until `ear` is content.
    fn next_clear(&self, _ear: &Ear) -> Result<Utterance> {
        self.next()
    }

    /// Whether the speech might not say its transcript, and so needs a check while still clean.
    fn may_garble(&self) -> bool;
}
