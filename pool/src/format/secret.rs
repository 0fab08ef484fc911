//! What is sealed of a clip.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::kind::FORMAT_VERSION;
use crate::design::{Piece, Question, Script, first_format};

/// The answer, and all that would reveal it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ClipSecret {
    pub answer: String,
    pub transcript: String,
    /// The voice or the recording.
    pub origin: String,
    /// `None` for a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub script: Option<Script>,
}

impl ClipSecret {
    pub fn question(&self) -> Question {
        Question::of(self.script.as_ref())
    }

    /// The lowest batch format that can express it. These patterns name every sealed field, so that
    /// a new one does not compile until its format is decided here. An older gateway ignores a field
    /// that it does not know, and drops it from the clips that it returns.
    pub(crate) fn format(&self) -> u32 {
        let Self {
            answer: _,
            transcript: _,
            origin: _,
            script,
        } = self;
        let Some(Script {
            question: Question { design, subject: _ },
            rounds: _,
            body_ms: _,
            pieces,
        }) = script
        else {
            return FORMAT_VERSION;
        };
        let of_piece = |Piece {
                            word: _,
                            start_ms: _,
                            end_ms: _,
                        }: &Piece| FORMAT_VERSION;
        pieces
            .iter()
            .map(of_piece)
            .fold(first_format(*design), u32::max)
    }
}

impl fmt::Debug for ClipSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<secret>")
    }
}
