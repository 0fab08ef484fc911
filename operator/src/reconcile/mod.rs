//! One reconcile: resolve references, observe, plan, apply, report. Only planning decides anything,
//! and it is pure.

pub mod access;
mod apply;
mod context;
mod events;
mod finalize;
mod gauges;
mod observe;
mod patch;
mod report;
pub mod template;
mod workloads;

pub use context::Context;

use std::sync::Arc;
use std::time::{Duration, Instant};

use captchapool_crds::CaptchaPool;
use captchapool_plan::plan;
use jiff::Timestamp;
use kube::ResourceExt;
use kube::runtime::controller::Action;
use tracing::Instrument;

use crate::cluster::views::GuardedPool;
use crate::state::{Reason, State};
use crate::status::memory;
use crate::status::outcome::{Done, Outcome, next_look};
use workloads::{gateway, listener};

/// The SDK bounds each request, and this bounds a store that answers each one slowly.
const DEADLINE: Duration = Duration::from_secs(120);

pub async fn reconcile(
    guarded: Arc<GuardedPool>,
    context: Arc<Context>,
) -> Result<Action, kube::Error> {
    let started = Instant::now();
    let span = tracing::info_span!(
        "reconcile",
        namespace = guarded.namespace(),
        pool = guarded.name_any()
    );
    let work = async {
        match &guarded.0 {
            Err(invalid) => report::invalid(invalid, &context).await,
            Ok(pool) if pool.metadata.deletion_timestamp.is_some() => {
                finalize::finalize(pool, &context).await
            }
            Ok(pool) => keep_stocked(pool, &context).await,
        }
    };
    let result = match work.instrument(span).await {
        // The cache was behind, and the write was refused rather than made on old facts.
        Err(kube::Error::Api(status)) if status.is_conflict() => {
            Ok(Action::requeue(Duration::from_millis(250)))
        }
        Err(kube::Error::Api(status)) if status.is_not_found() => Ok(Action::await_change()),
        result => result,
    };
    context
        .metrics
        .reconcile_errors
        .inc_by(result.is_err().into());
    context
        .metrics
        .reconcile_seconds
        .observe(started.elapsed().as_secs_f64());
    result
}

async fn keep_stocked(pool: &CaptchaPool, context: &Context) -> Result<Action, kube::Error> {
    let version =
        patch::set_finalizer(&pool.metadata, patch::wants_finalizer(pool), context).await?;
    let outcome: Outcome = tokio::time::timeout(DEADLINE, advance(pool, context))
        .await
        .unwrap_or_else(|_| {
            Err(State::new(
                Reason::StoreUnavailable,
                "the store is too slow to answer",
            ))
        });
    report::report(pool, version, &outcome, context).await?;
    Ok(Action::requeue(next_look(
        &outcome,
        context.settings.poll_interval,
    )))
}

async fn advance(pool: &CaptchaPool, context: &Context) -> Outcome {
    let access = access::resolve(pool, context).await?;
    // First, so that a gateway can be changed while the store is down.
    let gateway = gateway::deploy(pool, &access, context).await;
    let listener = listener::deploy(pool, &access, context).await;
    let seen = observe::observe(pool, &access, context).await?;
    let (requests, memory) = (memory::requests(pool), memory::read(pool));
    let plan = plan(&pool.spec, &requests, &seen, &memory, Timestamp::now());
    let started = apply::apply(pool, &access, &seen, &plan, context).await?;
    Ok(Done {
        plan,
        started,
        workloads: gateway.into_iter().chain(listener).collect(),
        keys_secret: access.keys_secret,
    })
}
