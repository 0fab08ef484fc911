//! How long failures hold the next Job of the same task back. Pure.

use captchapool_crds::status::{JobRecord, JobResult, Task};
use jiff::{SignedDuration, Timestamp};

use super::state::{Reason, State};
use crate::views::Work;

const FIRST: SignedDuration = SignedDuration::from_secs(10);
const LONGEST: SignedDuration = SignedDuration::from_mins(30);
/// So many failures in a row double the first wait up to the longest.
pub const FAILURES_TO_LONGEST: usize = 9;

/// The other tasks wait this many times as long. No stock depends on them, and each try may pay
/// for requests and retire clips.
const LOOP_FACTOR: i32 = 6;

/// The cause may be mended where the operator cannot see it, such as in a corpus or a bucket policy.
const AFTER_A_REFUSAL: SignedDuration = SignedDuration::from_hours(1);

/// Why `work` must wait and for how long, if the last Jobs with its inputs failed.
pub fn back_off(
    history: &[JobRecord],
    work: &Work,
    now: Timestamp,
) -> Option<(State, SignedDuration)> {
    let failures: Vec<&JobRecord> = (history.iter().rev())
        .filter(|record| record.task == work.task && record.result != JobResult::Cancelled)
        .take_while(|record| record.result != JobResult::Succeeded && record.inputs == work.inputs)
        .collect();
    let last = failures.first()?;
    let (reason, wait) = match last.result {
        JobResult::Refused => (Reason::JobRefused, AFTER_A_REFUSAL),
        _ => (
            Reason::JobFailed,
            (FIRST * (1 << (failures.len().min(FAILURES_TO_LONGEST) - 1))).min(LONGEST),
        ),
    };
    let factor = if work.task == Task::Generate {
        1
    } else {
        LOOP_FACTOR
    };
    let retry_at = last.finished_at.0 + wait * factor;
    let why = last.message.as_deref().unwrap_or("no reason was given");
    let message = format!(
        "Job {} failed, and the next starts at {retry_at}: {why}",
        last.name
    );
    (now < retry_at).then(|| (State::new(reason, message), retry_at.duration_since(now)))
}
