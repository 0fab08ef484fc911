//! `Character` and `Categories`: count how often one word or one kind of sound comes.

use captchapool_crds::spec::Shape;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

use super::characters::draw_each;
use super::rules::Rules;
use super::words::{is_number, one_each};
use crate::answer::matches;

pub enum Counting {
    Characters,
    Sounds,
}

impl Rules for Counting {
    fn vocabulary(&self, shape: &Shape) -> Vec<String> {
        match self {
            Self::Characters => one_each(shape.alphabet.iter().copied()),
            Self::Sounds => Vec::new(),
        }
    }

    /// The count is drawn first. In a random row it would nearly always be 0 or 1.
    fn draw(
        &self,
        shape: &Shape,
        vocabulary: &[String],
        rng: &mut ChaCha8Rng,
    ) -> (Option<String>, Vec<String>) {
        let mut others = vocabulary.to_vec();
        let subject = others.swap_remove(rng.random_range(0..others.len()));
        let count = rng.random_range(0..=shape.length);
        let mut words = draw_each(&others, shape.length - count, rng);
        words.resize(shape.length, subject.clone());
        words.shuffle(rng);
        (Some(subject), words)
    }

    fn blind_guess(&self, shape: &Shape) -> f64 {
        1.0 / (shape.length + 1) as f64
    }

    /// Never "the sum": listeners then add the digits up.
    fn instructions(&self, subject: &str) -> String {
        let kind = match self {
            Self::Sounds => "the sound:",
            Self::Characters if subject.parse::<u8>().is_ok() => "the number",
            Self::Characters => "the letter",
        };
        format!("How many times do you hear {kind} {subject}?")
    }

    fn answer(&self, subject: &str, words: &[String]) -> String {
        let count = words.iter().filter(|word| *word == subject).count();
        count.to_string()
    }

    fn accepts(&self, answer: &str, response: &str) -> bool {
        is_number(answer, response) || answer == "0" && matches("none", response)
    }
}
