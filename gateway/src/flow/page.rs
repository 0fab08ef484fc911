//! Where a widget stands. It is sealed into the puzzle, the challenge and the token in turn.

use serde::{Deserialize, Serialize};

/// With what the page wants to be told again at verification.
#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct Page {
    #[serde(rename = "s")]
    pub site: String,
    #[serde(rename = "h")]
    pub hostname: String,
    #[serde(rename = "a", skip_serializing_if = "String::is_empty")]
    pub action: String,
    #[serde(rename = "c", skip_serializing_if = "String::is_empty")]
    pub cdata: String,
}
