//! Why work that is wanted is not being done.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Started work has workers that cannot begin.
    WorkersWaiting,
    /// The last try failed, and the next waits.
    Failed,
    /// The last try met input that no retry will mend.
    Refused,
    JudgeNotAllowed,
    RetrainingBudgetSpent,
}

impl Cause {
    /// Whether a person has to change something.
    pub fn stalls(self) -> bool {
        match self {
            Self::WorkersWaiting | Self::Failed => false,
            Self::Refused | Self::JudgeNotAllowed | Self::RetrainingBudgetSpent => true,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hindrance {
    pub cause: Cause,
    pub message: String,
}

impl Hindrance {
    pub fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self {
            cause,
            message: message.into(),
        }
    }
}
