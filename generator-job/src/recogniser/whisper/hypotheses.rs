//! Whisper's decoder, a token at a time, for a search that chooses the tokens itself.

use anyhow::{Result, ensure};
use tch::{Kind, Tensor};

use super::decoder::{Cache, Decoder};
use super::vocabulary::Vocabulary;
use crate::compute::fallible;
use crate::recogniser::probabilities::{Hypotheses, check_continuations};

pub struct WhisperHypotheses<'a> {
    decoder: &'a Decoder,
    vocabulary: &'a Vocabulary,
    caches: Vec<Cache>,
    /// How many tokens each hypothesis has, with the prompt.
    position: i64,
    next: Tensor,
}

impl<'a> WhisperHypotheses<'a> {
    /// `states` is the encoder's output for one wave.
    pub fn start(
        decoder: &'a Decoder,
        vocabulary: &'a Vocabulary,
        states: &Tensor,
    ) -> Result<Self> {
        let mut hypotheses = Self {
            decoder,
            vocabulary,
            caches: decoder.caches(states, None),
            position: 0,
            next: Tensor::empty([0, 0], (Kind::Float, states.device())),
        };
        hypotheses.restart()?;
        Ok(hypotheses)
    }

    /// `tokens` is `[hypotheses, count]`.
    fn write(&mut self, tokens: &Tensor) {
        let (decoder, tokens) = (self.decoder, tokens.to(self.next.device()));
        let logits =
            decoder.allowed_logits(&tokens, self.position, self.vocabulary, &mut self.caches);
        self.next = logits.log_softmax(1, None);
        self.position += tokens.size()[1];
    }
}

impl Hypotheses for WhisperHypotheses<'_> {
    fn log_probabilities(&self) -> &Tensor {
        &self.next
    }

    fn extend(&mut self, continuations: &[(usize, i64)]) -> Result<()> {
        check_continuations(&self.next, continuations)?;
        let most = self.decoder.positions();
        ensure!(self.position < most, "the model holds only {most} tokens");

        let (rows, tokens): (Vec<i64>, Vec<i64>) = (continuations.iter())
            .map(|(row, token)| (*row as i64, *token))
            .unzip();
        fallible(|| {
            let rows = Tensor::from_slice(&rows).to(self.next.device());
            self.caches.iter_mut().for_each(|cache| cache.select(&rows));
            self.write(&Tensor::from_slice(&tokens).unsqueeze(1));
            Ok(())
        })
    }

    fn restart(&mut self) -> Result<()> {
        self.caches.iter_mut().for_each(Cache::forget_tokens);
        self.position = 0;
        fallible(|| {
            self.write(&Tensor::from_slice(&self.vocabulary.prompt).unsqueeze(0));
            Ok(())
        })
    }

    fn end(&self) -> i64 {
        self.vocabulary.end
    }

    fn bytes(&self, token: i64) -> Option<&[u8]> {
        self.vocabulary.bytes(token)
    }
}
