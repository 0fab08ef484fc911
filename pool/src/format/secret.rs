//! What is sealed of a clip.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::design::{Question, Script};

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
}

impl fmt::Debug for ClipSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<secret>")
    }
}
