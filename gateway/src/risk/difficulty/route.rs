//! The pool and the price that were chosen for a visitor. These are sealed into puzzles and
//! challenges.

use serde::{Deserialize, Serialize};

use super::policy::Bounds;
use super::situation::Situation;
use crate::id::Id;

/// It travels with a visitor through every round of a challenge.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Route {
    /// Empty for the gateway's own.
    #[serde(rename = "p")]
    pub pool: String,
    /// A factor on the proof of work, or 0 for none.
    #[serde(rename = "w")]
    pub work: u32,
    #[serde(rename = "d", skip_serializing_if = "Option::is_none")]
    pub(super) decision: Option<Decision>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Decision {
    /// Its entry in state is taken by whichever replica learns from it.
    pub id: Id,
    #[serde(rename = "ladder")]
    pub table_key: String,
    pub bounds: Bounds,
    pub situation: Situation,
    pub level: usize,
    pub made_ms: i64,
}

impl Route {
    pub fn is_plain(&self) -> bool {
        self.pool.is_empty() && self.work == 0
    }

    /// The level's price holds, and nothing is learnt, since its pool is not the one tried.
    pub fn through(self, pool: &str) -> Self {
        Self {
            pool: pool.into(),
            work: self.work,
            decision: None,
        }
    }

    pub(super) fn level(&self) -> Option<usize> {
        self.decision.as_ref().map(|decision| decision.level)
    }
}
