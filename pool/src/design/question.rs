//! What a clip asks, and how it was put together.

use captchapool_crds::spec::Design;
use serde::{Deserialize, Serialize};

use super::table::{rules, traits};
use crate::answer::{MAX_ANSWER_BYTES, matches_with_typos};
use crate::answer_key::AnswerKey;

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

    /// As [`Self::accepts`], and also whatever the clip's `key` allows.
    pub fn accepts_with(&self, key: &AnswerKey, answer: &str, response: &str, typos: u32) -> bool {
        self.accepts(answer, response, typos) || key.accepts(answer, response, typos)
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
