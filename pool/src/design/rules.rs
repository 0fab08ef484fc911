//! What a design with a small vocabulary must say about itself.

use std::ops::RangeInclusive;

use captchapool_crds::spec::Shape;
use rand::rngs::ChaCha8Rng;

/// A word is one character, `plus`, `minus`, or the name of a category of sounds or tiles.
pub trait Rules: Sync {
    /// Empty if the words are categories, which come from a corpus or a model.
    fn vocabulary(&self, shape: &Shape) -> Vec<String>;

    /// The word to count, if there is one, and the words of a clip.
    fn draw(
        &self,
        shape: &Shape,
        vocabulary: &[String],
        rng: &mut ChaCha8Rng,
    ) -> (Option<String>, Vec<String>);

    /// How often the best answer is right for one who knows the question and hears nothing.
    fn blind_guess(&self, shape: &Shape) -> f64;

    /// In plain words, to be both spoken and written.
    fn instructions(&self, subject: &str) -> String;

    /// What someone who hears `words` answers.
    fn answer(&self, subject: &str, words: &[String]) -> String;

    fn accepts(&self, answer: &str, response: &str) -> bool;

    /// How many words a clip has.
    fn word_count(&self, shape: &Shape) -> RangeInclusive<usize> {
        shape.length..=shape.length
    }

    /// Whether `word` can stand at `position`.
    fn fits(&self, _position: usize, _word: &str) -> bool {
        true
    }
}
