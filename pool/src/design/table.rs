//! What each design is. Other code asks for a property here, and does not name a design.

use captchapool_crds::spec::Design;

use super::characters::Characters;
use super::counting::Counting;
use super::digits::Digits;
use super::grid::Grid;
use super::math::Math;
use super::rules::Rules;

/// The number is the first batch format that has the design. A new design needs a new format: an
/// older gateway would claim its batches, fail to read them, and so discard them.
fn row(design: Design) -> (Row, u32) {
    match design {
        Design::Sentence => (Row::sentence(), 1),
        Design::SpokenRepeat => (Row::sentence().with_spoken_answer(), 1),
        Design::Alphanumeric | Design::Pauses => (Row::words(&Characters), 1),
        Design::Math => (Row::words(&Math), 1),
        Design::Character => (Row::words(&Counting::Characters), 1),
        Design::Categories => (Row::words(&Counting::Sounds).of_sounds(), 1),
        Design::Digits => (Row::words(&Digits).by_telephone(), 1),
        Design::Grid => (Row::grid(&Grid), 1),
    }
}

pub(crate) fn first_format(design: Design) -> u32 {
    let (_, format) = row(design);
    format
}

pub fn traits(design: Design) -> Traits {
    let (row, _) = row(design);
    row.traits
}

/// `None` for a sentence.
pub fn rules(design: Design) -> Option<&'static dyn Rules> {
    let (row, _) = row(design);
    row.rules
}

/// What a challenge is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Medium {
    Sentence,
    /// A row of words or sounds from a small vocabulary.
    Words,
    /// Tiles in a picture, with a spoken question.
    Grid,
}

impl Medium {
    pub fn of(design: Design) -> Self {
        traits(design).medium
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traits {
    pub medium: Medium,
    /// The answer is said aloud, and a listener scores the recording.
    pub spoken_answer: bool,
    /// The clip is heard down a telephone line, and answered by keypad.
    pub telephone: bool,
    /// The clip has a picture, which is perturbed in place of its audio.
    pub picture: bool,
    /// The clip's words are categories of recorded sounds, which no recogniser can spell.
    pub sounds: bool,
}

struct Row {
    traits: Traits,
    rules: Option<&'static dyn Rules>,
}

impl Row {
    fn new(medium: Medium, rules: Option<&'static dyn Rules>) -> Self {
        let traits = Traits {
            medium,
            spoken_answer: false,
            telephone: false,
            picture: medium == Medium::Grid,
            sounds: false,
        };
        Self { traits, rules }
    }

    fn sentence() -> Self {
        Self::new(Medium::Sentence, None)
    }

    fn words(rules: &'static dyn Rules) -> Self {
        Self::new(Medium::Words, Some(rules))
    }

    fn grid(rules: &'static dyn Rules) -> Self {
        Self::new(Medium::Grid, Some(rules))
    }

    fn with_spoken_answer(mut self) -> Self {
        self.traits.spoken_answer = true;
        self
    }

    fn by_telephone(mut self) -> Self {
        self.traits.telephone = true;
        self
    }

    fn of_sounds(mut self) -> Self {
        self.traits.sounds = true;
        self
    }
}
