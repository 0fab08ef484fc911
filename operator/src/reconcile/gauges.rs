//! Copies how a pool stands into the figures that `/metrics` shows.

use captchapool_crds::{CaptchaPool, CaptchaPoolStatus};
use captchapool_plan::{CLAIM_WINDOW, Plan};
use kube::api::ObjectMeta;

use crate::metrics::{Figures, StockFigures, StrengthFigures};
use crate::state::{Reason, State};
use crate::status::outcome::{Done, Outcome};

/// Sets what is known even of a pool that cannot be read, and clears the counts.
pub fn identify(figures: &mut Figures, pool: &ObjectMeta, state: &State) {
    figures.namespace = pool.namespace.clone().unwrap_or_default();
    figures.name = pool.name.clone().unwrap_or_default();
    figures.is_ready = state.reason == Reason::Stocked;
    figures.is_stalled = state.reason.stalls();
    (figures.stock, figures.ready_listeners) = (None, None);
}

pub fn update(
    figures: &mut Figures,
    pool: &CaptchaPool,
    status: &CaptchaPoolStatus,
    state: &State,
    outcome: &Outcome,
) {
    identify(figures, &pool.metadata, state);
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
