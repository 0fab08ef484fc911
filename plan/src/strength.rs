//! How a pool's evaluation and retraining stand.

use captchapool_pool::{EvaluationReport, RetrainingReport};
use jiff::SignedDuration;

use crate::hindrance::Hindrance;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Strength {
    /// The latest evaluation, if it is of the current revision under the current settings.
    pub evaluation: Option<EvaluationReport>,
    pub retraining: Option<RetrainingReport>,
    pub evaluate: TaskState,
    pub retrain: TaskState,
    /// `None` for a pool that is retrained only on request.
    pub budget_left: Option<u32>,
    /// What a person must mend. The pool is still kept stocked.
    pub stall: Option<Hindrance>,
    /// How long a back-off has left to run.
    pub retry_in: Option<SignedDuration>,
}

impl Strength {
    pub fn promoted_version(&self) -> Option<&str> {
        self.retraining.as_ref()?.version.as_deref()
    }
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TaskState {
    /// The name of its unfinished work.
    pub running: Option<String>,
    /// Why it is wanted and is not being done.
    pub waits: Option<String>,
}
