//! Events, which mark transitions only.

use captchapool_crds::{CaptchaPool, CaptchaPoolStatus};
use captchapool_plan::{DRIFTED, JobResult, RETRAINED, Record, Task, is_bad_news};
use k8s_openapi::api::core::v1::ObjectReference;
use kube::Resource;
use kube::runtime::events::{Event, EventType};
use tracing::{info, warn};

use super::context::Context;
use crate::names;
use crate::state::{Reason, State};
use crate::status::conditions::abridged;

pub async fn job_started(
    pool: &CaptchaPool,
    name: &str,
    task: Task,
    clips: u32,
    context: &Context,
) {
    let note = match task {
        Task::Generate => format!("Job {name} makes {clips} clips"),
        Task::Evaluate => format!("Job {name} evaluates the pool"),
        Task::Retrain => format!("Job {name} retrains the targets"),
    };
    publish(&pool.object_ref(&()), false, "JobStarted", &note, context).await;
}

pub async fn job_ended(pool: &CaptchaPool, record: &Record, context: &Context) {
    let is_fault = matches!(record.result, JobResult::Failed | JobResult::Refused);
    let reason = format!("Job{:?}", record.result);
    let message = record.message.as_deref().unwrap_or("done");
    let note = format!("Job {}: {message}", record.name);
    publish(&pool.object_ref(&()), is_fault, &reason, &note, context).await;
}

/// Announces each reason that `status` has and the pool's old status lacks.
pub async fn status_changed(
    pool: &CaptchaPool,
    status: &CaptchaPoolStatus,
    state: &State,
    context: &Context,
) {
    let reference = pool.object_ref(&());
    let is_news = |reason: &str| {
        let mut before = pool.status.iter().flat_map(|status| &status.conditions);
        !before.any(|old| old.reason == reason)
    };
    for found in &status.conditions {
        if is_news(&found.reason) && [DRIFTED, RETRAINED].contains(&found.type_.as_str()) {
            let is_fault = is_bad_news(&found.reason);
            publish(&reference, is_fault, &found.reason, &found.message, context).await;
        }
    }
    let reason = format!("{:?}", state.reason);
    let was_announced = matches!(state.reason, Reason::JobFailed | Reason::JobRefused);
    if !was_announced && is_news(&reason) {
        let is_fault = state.reason.is_fault();
        publish(&reference, is_fault, &reason, &state.message, context).await;
    }
}

/// An event that cannot be stored, as in a namespace that is being deleted, is only logged.
pub async fn publish(
    pool: &ObjectReference,
    is_fault: bool,
    reason: &str,
    note: &str,
    context: &Context,
) {
    if is_fault {
        warn!(reason, "{note}")
    } else {
        info!(reason, "{note}")
    }
    let event = Event {
        type_: if is_fault {
            EventType::Warning
        } else {
            EventType::Normal
        },
        reason: reason.into(),
        note: Some(abridged(note).into()),
        // Events that differ only in their cache would be merged under the first one's.
        action: format!("Reconcile-{}", names::hash(note)),
        secondary: None,
    };
    if let Err(error) = context.recorder.publish(&event, pool).await {
        warn!("cannot record an event: {error}");
    }
}
