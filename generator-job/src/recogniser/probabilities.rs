//! A recogniser's probabilities, in the two forms that models give them.

use anyhow::{Result, ensure};
use tch::Tensor;

use super::alphabet::Alphabet;

#[non_exhaustive]
pub enum Probabilities<'a> {
    /// From a CTC model, which labels each frame by itself.
    Frames(Frames<'a>),
    /// From a model that writes a token at a time, each depending on those before it.
    Tokens(Box<dyn Hypotheses + 'a>),
}

#[non_exhaustive]
pub struct Frames<'a> {
    /// `[frames, labels]`, `Float`.
    pub log_probabilities: Tensor,
    pub alphabet: &'a Alphabet,
}

impl<'a> Frames<'a> {
    pub fn new(log_probabilities: Tensor, alphabet: &'a Alphabet) -> Self {
        Self {
            log_probabilities,
            alphabet,
        }
    }
}

/// Transcripts of one wave that are being written side by side. At first there is one, and it is
/// empty.
pub trait Hypotheses {
    /// `[hypotheses, tokens]`, `Float`: how likely each token is to come next. One that the model
    /// may not write there has minus infinity.
    fn log_probabilities(&self) -> &Tensor;

    /// Replaces the hypotheses. Each new one is the old one of the given index, and one more token.
    fn extend(&mut self, continuations: &[(usize, i64)]) -> Result<()>;

    /// Goes back to one empty hypothesis, without hearing the wave again.
    fn restart(&mut self) -> Result<()>;

    /// The token that ends a transcript.
    fn end(&self) -> i64;

    /// What a token writes, which may be part of a character. `None` for a special token.
    fn bytes(&self, token: i64) -> Option<&[u8]>;
}

/// `next` is the hypotheses' log-probabilities. On a GPU, an index that is out of range would end
/// the process's use of the device.
pub(super) fn check_continuations(next: &Tensor, continuations: &[(usize, i64)]) -> Result<()> {
    let (hypotheses, tokens) = next.size2()?;
    let is_known =
        |(row, token): &(usize, i64)| *row < hypotheses as usize && (0..tokens).contains(token);
    ensure!(
        !continuations.is_empty() && continuations.iter().all(is_known),
        "a continuation must name one of {hypotheses} hypotheses and one of {tokens} tokens"
    );
    Ok(())
}
