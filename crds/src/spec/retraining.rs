use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::interval::Interval;
use crate::model::ModelRef;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Retraining {
    /// Whether drift starts a retraining; true if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_drift: Option<bool>,

    /// Also retrains this long after the last retraining, whether or not the pool has drifted. If
    /// unset, there is no such schedule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,

    /// The least time from the end of one retraining to the start of the next. A requested
    /// retraining ignores it.
    pub cool_down: Interval,

    /// The most retrainings in 7 days. Failed and requested ones count, but a request is always
    /// met. A pool that has drifted and has no budget left stalls.
    #[schemars(range(min = 0, max = 50))]
    pub budget: u32,

    /// Which of `perturbation.targets` get a tuned copy; all if unset. Each adds to a clip's cost.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 8))]
    pub targets: Vec<ModelRef>,

    /// The most stored clips to train on.
    #[schemars(range(min = 1, max = 2000))]
    pub clips: u32,

    /// Passes over those clips.
    #[schemars(range(min = 1, max = 100))]
    pub epochs: u32,

    /// Live clips that are held out of training, and made again with the candidate to test it.
    #[schemars(range(min = 1, max = 500))]
    pub canary_clips: u32,

    /// How far a tuned copy's word error rate on clean speech may exceed its base model's.
    #[schemars(range(min = 0, max = 1))]
    pub clean_margin: f64,
}

impl Default for Retraining {
    fn default() -> Self {
        Self {
            on_drift: None,
            interval: None,
            cool_down: Interval::hours(6),
            budget: 3,
            targets: Vec::new(),
            clips: 120,
            epochs: 4,
            canary_clips: 50,
            clean_margin: 0.1,
        }
    }
}
