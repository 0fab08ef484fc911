//! Moonshine's decoder, a token at a time, for a search that chooses the tokens itself.
//!
//! The graph rounds its activations to 8 bits, on one scale for all the hypotheses. So their order
//! does not matter, but the company that one keeps can move a probability by a few hundredths.
//! Running each alone would cost several times as much.

use anyhow::Result;
use tch::{Device, Tensor};

use super::array::Array;
use super::decoder::{Audio, Decoder, Step};
use super::vocabulary::{END, Vocabulary};
use crate::compute::fallible;
use crate::recogniser::probabilities::{Hypotheses, check_continuations};

pub struct MoonshineHypotheses<'a> {
    decoder: &'a Decoder,
    vocabulary: &'a Vocabulary,
    audio: Audio,
    first: Step,
    /// `None` until the empty hypothesis is extended.
    last: Option<Step>,
    /// On the device that the caller works on.
    next: Tensor,
}

impl<'a> MoonshineHypotheses<'a> {
    /// `states` is the encoder's output for one wave.
    pub fn start(
        decoder: &'a Decoder,
        vocabulary: &'a Vocabulary,
        states: Array,
        device: Device,
    ) -> Result<Self> {
        let (audio, first) = decoder.start(states)?;
        Ok(Self {
            decoder,
            vocabulary,
            audio,
            next: first.log_probabilities.f_to(device)?,
            first,
            last: None,
        })
    }
}

impl Hypotheses for MoonshineHypotheses<'_> {
    fn log_probabilities(&self) -> &Tensor {
        &self.next
    }

    fn extend(&mut self, continuations: &[(usize, i64)]) -> Result<()> {
        check_continuations(&self.next, continuations)?;
        fallible(|| {
            let last = self.last.as_ref().unwrap_or(&self.first);
            let step = self.decoder.extend(&self.audio, last, continuations)?;
            self.next = step.log_probabilities.to(self.next.device());
            self.last = Some(step);
            Ok(())
        })
    }

    fn restart(&mut self) -> Result<()> {
        self.next = self.first.log_probabilities.f_to(self.next.device())?;
        self.last = None;
        Ok(())
    }

    fn end(&self) -> i64 {
        END
    }

    fn bytes(&self, token: i64) -> Option<&[u8]> {
        self.vocabulary.bytes(token)
    }
}
