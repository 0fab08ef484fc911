//! The judges of speech that a spec can name.

mod endpoint;
pub(super) mod local;
pub mod shadow;

use super::judges::JudgeEntry;
use crate::context::Context;

/// Each gives those of its kind that the spec asks for. The report keeps this order.
const KINDS: &[fn(&Context) -> Vec<JudgeEntry>] =
    &[local::judges, endpoint::judges, shadow::judges];

pub fn all(context: &Context) -> impl Iterator<Item = JudgeEntry> {
    KINDS.iter().flat_map(|judges| judges(context))
}
