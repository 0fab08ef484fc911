//! Whisper's decoder, a token at a time, for a search that chooses the tokens itself.

use anyhow::{Result, ensure};
use tch::Tensor;

use super::decoder::{Cache, Decoder};
use super::vocabulary::Vocabulary;
use crate::compute::fallible;
use crate::recogniser::probabilities::Hypotheses;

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
    pub fn start(decoder: &'a Decoder, vocabulary: &'a Vocabulary, states: &Tensor) -> Self {
        let prompt = Tensor::from_slice(&vocabulary.prompt).unsqueeze(0);
        let mut caches = decoder.caches(states, None);
        let logits =
            decoder.allowed_logits(&prompt.to(states.device()), 0, vocabulary, &mut caches);
        Self {
            decoder,
            vocabulary,
            caches,
            position: vocabulary.prompt.len() as i64,
            next: logits.log_softmax(1, None),
        }
    }
}

impl Hypotheses for WhisperHypotheses<'_> {
    fn log_probabilities(&self) -> &Tensor {
        &self.next
    }

    fn extend(&mut self, continuations: &[(usize, i64)]) -> Result<()> {
        // On a GPU an index that is out of range ends the process's use of the device.
        let (hypotheses, tokens) = self.next.size2()?;
        let is_known =
            |(row, token): &(usize, i64)| *row < hypotheses as usize && (0..tokens).contains(token);
        ensure!(
            !continuations.is_empty() && continuations.iter().all(is_known),
            "a continuation must name one of {hypotheses} hypotheses and one of {tokens} tokens"
        );
        let most = self.decoder.positions();
        ensure!(self.position < most, "the model holds only {most} tokens");

        let (rows, tokens): (Vec<i64>, Vec<i64>) = (continuations.iter())
            .map(|(row, token)| (*row as i64, *token))
            .unzip();
        fallible(|| {
            let [rows, tokens] =
                [rows, tokens].map(|ids| Tensor::from_slice(&ids).to(self.next.device()));
            for cache in &mut self.caches {
                cache.select(&rows);
            }
            let logits = self.decoder.allowed_logits(
                &tokens.unsqueeze(1),
                self.position,
                self.vocabulary,
                &mut self.caches,
            );
            self.next = logits.log_softmax(1, None);
            self.position += 1;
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
