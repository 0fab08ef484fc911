//! The round in which a new pool tunes a target of its own.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct FirstRound {
    /// How many clips are made to learn from. They are never stored or served.
    #[schemars(range(min = 1, max = 2000))]
    pub clips: u32,

    /// Passes over those clips.
    #[schemars(range(min = 1, max = 100))]
    pub epochs: u32,
}

impl Default for FirstRound {
    fn default() -> Self {
        Self {
            clips: 50,
            epochs: 5,
        }
    }
}
