use anyhow::Result;

use super::trial::{Heard, Row};
use crate::clip::LabelledClip;

/// Judges that get a clip in the same forms.
pub trait Stage: Sync {
    /// One for each judge.
    fn rows(&self) -> Vec<Row>;

    /// By row, and then by strategy. A judge that does not answer has none, and a strategy that does
    /// not apply has `None`.
    fn hear(&self, clip: &LabelledClip) -> Result<Vec<Vec<Option<Heard>>>>;

    /// Fails if a judge is down, with the first one's reason.
    fn check_judges(&self) -> Result<()>;

    /// Whether what it hears leaves this process.
    fn sends_out(&self) -> bool {
        false
    }
}
