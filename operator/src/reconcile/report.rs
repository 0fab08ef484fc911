//! The one place that writes status, events and metrics.

use captchapool_crds::status::{JobResult, Task};
use captchapool_crds::{CaptchaPool, CaptchaPoolStatus};
use jiff::Timestamp;
use k8s_openapi::api::core::v1::ObjectReference;
use kube::Resource;
use kube::api::{ObjectMeta, Patch, PatchParams};
use kube::core::error_boundary::InvalidObject;
use kube::runtime::controller::Action;
use kube::runtime::events::{Event, EventType};
use serde_json::json;
use tracing::{info, warn};

use super::apply::Started;
use super::findings::{DRIFTED, RETRAINED, is_bad_news};
use super::plan::Plan;
use super::state::{Reason, State};
use super::status::{self, Done, Outcome};
use super::turnover::CLAIM_WINDOW;
use super::{Context, finalize};
use crate::caches::GuardedPool;
use crate::metrics::{Figures, StockFigures, StrengthFigures};
use crate::names;

/// `version` is the pool's latest resource version.
pub async fn report(
    pool: &CaptchaPool,
    version: Option<String>,
    outcome: &Outcome,
    context: &Context,
) -> Result<(), kube::Error> {
    let (status, state) = status::summarise(pool, outcome, Timestamp::now());
    let reference = pool.object_ref(&());
    match outcome {
        Ok(Done {
            started: Started::Job { name, task, clips },
            ..
        }) => {
            let does = match task {
                Task::Generate => format!("makes {clips} clips"),
                Task::Evaluate => "evaluates the pool".into(),
                Task::Retrain => "retrains the targets".into(),
            };
            publish(
                &reference,
                false,
                "JobStarted",
                &format!("Job {name} {does}"),
                context,
            )
            .await;
        }
        Err(State {
            reason: Reason::StoreUnavailable | Reason::APIError,
            ..
        }) => {
            context.metrics.reconcile_errors.inc();
        }
        _ => {}
    }
    context.notes(&pool.metadata, |notes| {
        update_gauges(&mut notes.figures, pool, &status, &state, outcome)
    });
    if pool.status.as_ref() == Some(&status) {
        return Ok(());
    }

    // What follows happens once for each change, because a write from a stale cache is refused.
    write_status(&pool.metadata, version, &status, context).await?;
    for (record, reports) in outcome.iter().flat_map(|done| &done.plan.ended) {
        context.notes(&pool.metadata, |notes| {
            notes.figures.count_job(record, reports)
        });
        let is_fault = matches!(record.result, JobResult::Failed | JobResult::Refused);
        let note = format!(
            "Job {}: {}",
            record.name,
            record.message.as_deref().unwrap_or("done")
        );
        publish(
            &reference,
            is_fault,
            &format!("Job{:?}", record.result),
            &note,
            context,
        )
        .await;
    }
    let mut before = pool.status.iter().flat_map(|status| &status.conditions);
    for found in &status.conditions {
        let is_news = !before.clone().any(|old| old.reason == found.reason);
        if is_news && [DRIFTED, RETRAINED].contains(&found.type_.as_str()) {
            publish(
                &reference,
                is_bad_news(&found.reason),
                &found.reason,
                &found.message,
                context,
            )
            .await;
        }
    }
    let reason = format!("{:?}", state.reason);
    let was_announced = matches!(state.reason, Reason::JobFailed | Reason::JobRefused);
    if !was_announced && !before.any(|condition| condition.reason == reason) {
        publish(
            &reference,
            state.reason.is_fault(),
            &reason,
            &state.message,
            context,
        )
        .await;
    }
    Ok(())
}

/// For an object that the API server accepted and this release cannot read.
pub async fn invalid(pool: &InvalidObject, context: &Context) -> Result<Action, kube::Error> {
    let metadata = &pool.metadata;
    warn!("cannot read this pool: {}", pool.error);
    if metadata.deletion_timestamp.is_some() {
        finalize::set_finalizer(metadata, false, context).await?;
        return Ok(Action::await_change());
    }
    let state = State::new(
        Reason::InvalidSpec,
        format!("the operator cannot read this pool: {}", pool.error),
    );
    let status = CaptchaPoolStatus {
        observed_generation: metadata.generation,
        conditions: status::conditions(&state, metadata.generation, &[], Timestamp::now()),
        ..CaptchaPoolStatus::default()
    };
    context.notes(metadata, |notes| notes.figures.identify(metadata, &state));
    write_status(
        metadata,
        metadata.resource_version.clone(),
        &status,
        context,
    )
    .await?;
    Ok(Action::await_change())
}

async fn write_status(
    pool: &ObjectMeta,
    version: Option<String>,
    status: &CaptchaPoolStatus,
    context: &Context,
) -> Result<(), kube::Error> {
    let object = json!({
        "apiVersion": CaptchaPool::api_version(&()),
        "kind": CaptchaPool::kind(&()),
        "metadata": {"resourceVersion": version},
        "status": status,
    });
    let (name, options) = (
        pool.name.as_deref().unwrap_or_default(),
        PatchParams::apply(names::MANAGER).force(),
    );
    context
        .beside::<GuardedPool>(pool)
        .patch_status(name, &options, &Patch::Apply(object))
        .await?;
    Ok(())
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
        note: Some(status::abridged(note).into()),
        // Events that differ only in their notes would be merged under the first one's.
        action: format!("Reconcile-{}", names::hash(note)),
        secondary: None,
    };
    if let Err(error) = context.recorder.publish(&event, pool).await {
        warn!("cannot record an event: {error}");
    }
}

impl Figures {
    fn identify(&mut self, pool: &ObjectMeta, state: &State) {
        self.namespace = pool.namespace.clone().unwrap_or_default();
        self.name = pool.name.clone().unwrap_or_default();
        self.is_ready = state.reason == Reason::Stocked;
        self.is_stalled = state.reason.stalls();
        (self.stock, self.ready_listeners) = (None, None);
    }
}

fn update_gauges(
    figures: &mut Figures,
    pool: &CaptchaPool,
    status: &CaptchaPoolStatus,
    state: &State,
    outcome: &Outcome,
) {
    figures.identify(&pool.metadata, state);
    figures.size = pool.spec.size;
    figures.refresh_interval_seconds = pool.spec.refresh.interval.duration().as_secs_f64();
    figures.is_suspended = pool.spec.suspend;
    let is_scaled_to_zero = (pool.spec.listener.as_ref()).is_some_and(|own| own.replicas == 0);
    figures.ready_listeners = (status.listener.as_ref())
        .filter(|_| outcome.is_ok() && !is_scaled_to_zero)
        .map(|listener| listener.ready_replicas);
    if let Ok(Done {
        plan: Plan { strength, .. },
        ..
    }) = outcome
    {
        figures.strength = StrengthFigures {
            interval: pool.spec.evaluation_interval(),
            max_sroa: pool.spec.evaluation.limit(),
            evaluation: strength.evaluation.clone(),
            is_retraining: strength.retrain.running.is_some(),
            was_promoted: strength.retraining.as_ref().map(|report| report.promoted),
            budget_left: strength.budget_left,
        };
    }
    figures.stock = outcome.as_ref().ok().map(|Done { plan, .. }| StockFigures {
        clips: status.stock,
        in_flight: status.in_flight,
        oldest: plan.turnover.kept.first().map(|batch| batch.created),
        used_per_second: f64::from(plan.turnover.recently_used) / CLAIM_WINDOW.as_secs_f64(),
    });
}
