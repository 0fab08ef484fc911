//! The three parts of an attack. `Input` is what they work on: a wave, or a grid's tiles.

use std::cell::OnceCell;
use std::sync::Arc;

use anyhow::Result;

use crate::clip::LabelledClip;
use crate::recogniser::SpeechModel;

/// What an attacker does to a clip before a judge gets it.
pub trait CleanUps<Input: ?Sized>: Sync {
    fn names(&self) -> Vec<String>;

    /// The served clip under each clean-up, in the order of the names.
    fn apply(&self, clip: &LabelledClip) -> Result<Vec<Box<Input>>>;

    /// The clip before it was perturbed, if that was stored.
    fn source(&self, clip: &LabelledClip) -> Result<Option<Box<Input>>>;
}

/// Whatever turns clips into text.
pub trait Judge<Input: ?Sized = [f32]>: Send + Sync {
    /// One text for each input. An error means that the judge is down.
    fn hear(&self, inputs: &[&Input]) -> Result<Vec<String>>;

    /// Whether what it hears leaves this process.
    fn is_outside(&self) -> bool {
        false
    }

    /// Its model, if a decoder may read more of that than its transcripts.
    fn model(&self) -> Option<&Arc<dyn SpeechModel>> {
        None
    }
}

/// One way to get words out of a judge. Each has a row of its own in the report.
pub trait Decoder<Input: ?Sized = [f32]>: Send + Sync {
    /// What follows the judge's name in that row.
    fn suffix(&self) -> &'static str;

    /// The lowest rung on which an attacker has it.
    fn rung(&self) -> u8 {
        1
    }

    /// Whether it can reach this answer. Where it cannot, the judge's first decoder stands in.
    fn applies_to(&self, _answer: &str) -> bool {
        true
    }

    /// For each input, a sentence, or a word to a line.
    fn decode(&self, query: &Query<Input>) -> Result<Vec<String>>;
}

/// The forms of one clip, put to one judge.
pub struct Query<'a, Input: ?Sized = [f32]> {
    pub judge: &'a dyn Judge<Input>,
    pub inputs: &'a [&'a Input],
    texts: OnceCell<Vec<String>>,
}

impl<'a, Input: ?Sized> Query<'a, Input> {
    pub fn new(judge: &'a dyn Judge<Input>, inputs: &'a [&'a Input]) -> Self {
        Self {
            judge,
            inputs,
            texts: OnceCell::new(),
        }
    }

    /// What the judge writes. It is asked once, however many decoders read this.
    pub fn texts(&self) -> Result<&[String]> {
        if let Some(texts) = self.texts.get() {
            return Ok(texts);
        }
        let texts = self.judge.hear(self.inputs)?;
        Ok(self.texts.get_or_init(|| texts))
    }
}
