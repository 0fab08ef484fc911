//! `Digits`: a varying number of them, so that an answer can be keyed in on a telephone.

use std::ops::RangeInclusive;

use captchapool_crds::spec::Shape;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::characters::{draw_each, is_same_row};
use super::rules::Rules;
use super::words::one_each;

pub struct Digits;

impl Rules for Digits {
    fn vocabulary(&self, _: &Shape) -> Vec<String> {
        one_each('0'..='9')
    }

    fn draw(
        &self,
        shape: &Shape,
        vocabulary: &[String],
        rng: &mut ChaCha8Rng,
    ) -> (Option<String>, Vec<String>) {
        let count = rng.random_range(self.word_count(shape));
        (None, draw_each(vocabulary, count, rng))
    }

    /// A clip's duration hints at its count, so the guesser is taken to know that.
    fn blind_guess(&self, shape: &Shape) -> f64 {
        let counts = self.word_count(shape);
        let chances = counts.clone().map(|count| 0.1f64.powf(count as f64));
        chances.sum::<f64>() / counts.count() as f64
    }

    fn instructions(&self, _: &str) -> String {
        "Enter the digits that you hear.".into()
    }

    fn answer(&self, _: &str, words: &[String]) -> String {
        words.concat()
    }

    fn accepts(&self, answer: &str, response: &str) -> bool {
        is_same_row(answer, response)
    }

    fn word_count(&self, shape: &Shape) -> RangeInclusive<usize> {
        shape.digits.min_count as usize..=shape.digits.max_count as usize
    }
}
