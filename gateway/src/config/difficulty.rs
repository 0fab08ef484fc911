//! A site's levels of difficulty, as its entry in the sites file gives them.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const MAX_LEVELS: usize = 8;
const MAX_WORK_FACTOR: u32 = 64;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Difficulty {
    /// The easiest first.
    pub levels: Vec<Level>,
    /// The easiest level, from 1, for a client that is suspect or keeps failing.
    #[serde(default = "default_floor")]
    pub floor: usize,
    /// Names what is learnt. Other levels start from nothing.
    #[serde(skip)]
    pub key: String,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Level {
    pub pool: String,
    /// A factor on the proof of work.
    #[serde(default = "default_work")]
    pub work: u32,
}

fn default_floor() -> usize {
    2
}

fn default_work() -> u32 {
    1
}

impl Difficulty {
    pub fn checked(mut self, site_key: &str) -> Result<Self> {
        let count = self.levels.len();
        ensure!(
            (2..=MAX_LEVELS).contains(&count),
            "difficulty needs 2 to {MAX_LEVELS} levels"
        );
        ensure!(
            (1..=count).contains(&self.floor),
            "difficulty.floor must be from 1 to {count}"
        );
        ensure!(
            (self.levels.iter()).all(|level| (1..=MAX_WORK_FACTOR).contains(&level.work)),
            "a level's work is a factor from 1 to {MAX_WORK_FACTOR}"
        );
        let identity = serde_json::json!([site_key, self.levels]).to_string();
        self.key = hex::encode(&Sha256::digest(identity)[..6]);
        Ok(self)
    }
}
