//! The designs whose clips are a row of words, sounds or tiles from a small vocabulary. Each owns its
//! script, its instructions, its answer matching, and the last step of the solvers that attack it.
//! `docs/designs.md` describes them.

mod characters;
mod counting;
mod digits;
mod grid;
mod math;
mod table;

pub use grid::TILES;
pub use table::{Medium, Traits, rules, traits};

use std::ops::RangeInclusive;

use captchapool_crds::spec::{Challenge, Design, Shape};
use rand::rngs::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::{MAX_ANSWER_BYTES, matches_with_typos};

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

/// What one clip asks. It is no secret from whoever is given the clip.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub design: Design,
    /// The word to count, or empty.
    pub subject: String,
}

/// How a clip was put together.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Script {
    pub question: Question,
    /// What its pool asked for when it was made, for a gateway that has no such manifest.
    pub rounds: u32,
    /// Where the silence and the instructions end.
    pub body_ms: u32,
    pub pieces: Vec<Piece>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Piece {
    pub word: String,
    pub start_ms: u32,
    pub end_ms: u32,
}

impl Question {
    /// A clip with no script is a sentence.
    pub fn of(script: Option<&Script>) -> Self {
        script.map_or_else(Self::default, |script| script.question.clone())
    }

    pub fn instructions(&self) -> String {
        match rules(self.design) {
            Some(rules) => rules.instructions(&self.subject),
            None if traits(self.design).spoken_answer => "Say the words that you hear.".into(),
            None => "Type the words that you hear.".into(),
        }
    }

    /// `typos` are forgiven only in a sentence.
    pub fn accepts(&self, answer: &str, response: &str, typos: u32) -> bool {
        match rules(self.design) {
            Some(rules) => response.len() <= MAX_ANSWER_BYTES && rules.accepts(answer, response),
            None => matches_with_typos(answer, response, typos),
        }
    }

    pub fn answer(&self, words: &[String]) -> String {
        match rules(self.design) {
            Some(rules) => rules.answer(&self.subject, words),
            None => words.join(" "),
        }
    }
}

impl Script {
    pub fn words(&self) -> Vec<String> {
        self.pieces.iter().map(|piece| piece.word.clone()).collect()
    }
}

/// The best blind guess at one clip. A sentence's is too small to count.
pub fn blind_guess(challenge: &Challenge) -> f64 {
    let design = challenge.shape().zip(rules(challenge.design));
    design.map_or(0.0, |(shape, rules)| rules.blind_guess(&shape))
}

/// How many clips in a row pass a challenge.
pub fn rounds(challenge: &Challenge) -> u32 {
    /// More than the smallest bound needs with the fewest answers.
    const MOST: u32 = 16;
    // With a margin for rounding, so that 0.1 twice is within 0.01.
    let bound = challenge.max_blind_guess.unwrap_or(1.0) * (1.0 + 1e-9);
    let is_enough = |rounds: &u32| blind_guess(challenge).powf(f64::from(*rounds)) <= bound;
    (challenge.rounds.unwrap_or(1)..MOST)
        .find(is_enough)
        .unwrap_or(MOST)
}

/// The English name of a word, as a synthesiser or a recogniser spells it.
pub fn spoken_name(word: &str) -> &str {
    const DIGITS: &str = "zero one two three four five six seven eight nine";
    const LETTERS: &str = "ay,bee,see,dee,ee,eff,gee,aitch,eye,jay,kay,ell,em,en,oh,pee,cue,are,\
                           ess,tee,you,vee,double you,ex,why,zed";
    let name = match *word.as_bytes() {
        [digit @ b'0'..=b'9'] => DIGITS.split(' ').nth(usize::from(digit - b'0')),
        [letter @ b'A'..=b'Z'] => LETTERS.split(',').nth(usize::from(letter - b'A')),
        _ => None,
    };
    name.unwrap_or(word)
}

fn one_each(characters: impl IntoIterator<Item = char>) -> Vec<String> {
    characters.into_iter().map(String::from).collect()
}

/// Whether `response` is the number `answer`, in figures or in words.
fn is_number(answer: &str, response: &str) -> bool {
    let sign = response.chars().take_while(|c| !c.is_alphanumeric());
    !sign.into_iter().any(|c| "-−–－.".contains(c)) && crate::matches(answer, response)
}
