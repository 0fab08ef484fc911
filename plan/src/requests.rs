//! What a person has asked for, beside the spec.

use jiff::Timestamp;

/// A request stands until it is replaced. Planning remembers which it has met.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Requests {
    /// Every clip made before this is to be replaced, once that time has come.
    pub refresh_before: Option<Timestamp>,
    /// Each new value asks for one evaluation.
    pub evaluate: Option<String>,
    /// Each new value asks for one retraining, whatever the cool-down and the budget.
    pub retrain: Option<String>,
}
