//! How long failures hold the next work of the same task back.

use captchapool_crds::status::JobResult;
use jiff::{SignedDuration, Timestamp};

use crate::hindrance::{Cause, Hindrance};
use crate::memory::Record;
use crate::work::Work;

const FIRST: SignedDuration = SignedDuration::from_secs(10);
const LONGEST: SignedDuration = SignedDuration::from_mins(30);
/// So many failures in a row double the first wait up to the longest.
pub const FAILURES_TO_LONGEST: usize = 9;

/// Work that no stock depends on waits this many times as long, since each try may pay for requests
/// and retire clips.
const LOOP_FACTOR: i32 = 6;

/// The cause may be mended where planning cannot see it, such as in a corpus or a bucket policy.
const AFTER_A_REFUSAL: SignedDuration = SignedDuration::from_hours(1);

/// Why `work` must wait and for how long, if the last tries with its inputs failed.
pub fn back_off(
    history: &[Record],
    work: &Work,
    is_for_stock: bool,
    now: Timestamp,
) -> Option<(Hindrance, SignedDuration)> {
    let failures: Vec<&Record> = (history.iter().rev())
        .filter(|record| record.task == work.task && record.result != JobResult::Cancelled)
        .take_while(|record| record.result != JobResult::Succeeded && record.inputs == work.inputs)
        .collect();
    let last = failures.first()?;
    let (cause, wait) = match last.result {
        JobResult::Refused => (Cause::Refused, AFTER_A_REFUSAL),
        _ => (
            Cause::Failed,
            (FIRST * (1 << (failures.len().min(FAILURES_TO_LONGEST) - 1))).min(LONGEST),
        ),
    };
    let factor = if is_for_stock { 1 } else { LOOP_FACTOR };
    let retry_at = last.finished_at + wait * factor;
    let why = last.message.as_deref().unwrap_or("no reason was given");
    let message = format!(
        "Job {} failed, and the next starts at {retry_at}: {why}",
        last.name
    );
    (now < retry_at).then(|| (Hindrance::new(cause, message), retry_at.duration_since(now)))
}
