//! Reads the Jobs and the store.

use std::sync::Arc;

use captchapool_crds::{CaptchaPool, RECONCILE_ANNOTATION};
use captchapool_plan::{Seen, StartedWork, Task};
use captchapool_pool::{Latest, Pool};
use jiff::Timestamp;
use kube::ResourceExt;
use kube::api::ListParams;

use super::access::{Access, owner, refused_judge};
use super::context::Context;
use super::template::{destination, template};
use crate::cluster::progress::assess;
use crate::cluster::views::{JobView, PodView};
use crate::state::State;

/// Jobs are read before the store. The other way round, a Job could deliver its clips and end in
/// between, and they would count neither as stock nor as in flight.
pub async fn observe(
    pool: &CaptchaPool,
    access: &Access,
    context: &Context,
) -> Result<Seen, State> {
    let mut jobs = Vec::new();
    for job in context.caches.jobs_of(&pool.metadata) {
        let Some(work) = job.work() else { continue };
        let pods = pods(pool, &job, context).await?;
        let progress = assess(&job, work.workers, &pods, Timestamp::now());
        let mut started = StartedWork::new(job.name_any(), work, progress);
        started.is_stopping = job.metadata.deletion_timestamp.is_some();
        jobs.push(started);
    }
    let inventory = access.store.inventory().await?;
    if !is_verified(pool, context) {
        verify(pool, &access.store).await?;
        context.cached(&pool.metadata, |cache| {
            (cache.verified, cache.revoked, cache.swept, cache.latest) =
                (Some(destination(pool)), None, None, None);
        });
    }
    let latest = latest_reports(pool, &jobs, access, context).await?;
    let template = template(pool, latest.promoted_version(), access, &context.settings);
    let mut seen = Seen::new(template, jobs, inventory, &access.keys, latest);
    seen.refused_judge = refused_judge(pool, &context.settings);
    Ok(seen)
}

pub fn is_verified(pool: &CaptchaPool, context: &Context) -> bool {
    let destination = Some(destination(pool));
    context.cached(&pool.metadata, |cache| cache.verified == destination)
}

/// Checks that the store honours conditional writes, and is no other pool's.
pub async fn verify(pool: &CaptchaPool, store: &Pool) -> Result<(), State> {
    store.probe().await?;
    Ok(store.take_ownership(&owner(pool)).await?)
}

/// Reading costs a request, so it is skipped for a pool that has no reason to have news.
async fn latest_reports(
    pool: &CaptchaPool,
    jobs: &[StartedWork],
    access: &Access,
    context: &Context,
) -> Result<Latest, State> {
    let status = pool.status.clone().unwrap_or_default();
    let may_have_reported = |job: &StartedWork| {
        job.work.task != Task::Generate
            && !status.history.iter().any(|record| record.name == job.name)
    };
    let may_have_news = pool.spec.evaluation_interval().is_some()
        || jobs.iter().any(may_have_reported)
        || pool.annotations().get(RECONCILE_ANNOTATION)
            != status.last_handled_reconcile_at.as_ref();
    let latest = match context.cached(&pool.metadata, |cache| cache.latest.clone()) {
        Some(known) if !may_have_news => return Ok(known),
        known => {
            access
                .store
                .latest_reports(known.unwrap_or_default())
                .await?
        }
    };
    context.cached(&pool.metadata, |cache| cache.latest = Some(latest.clone()));
    Ok(latest)
}

/// A Job's ending is recorded once, so its pods are then read from the API server: the cache may
/// not have their last words yet.
async fn pods(
    pool: &CaptchaPool,
    job: &JobView,
    context: &Context,
) -> Result<Vec<Arc<PodView>>, State> {
    let mut history = pool.status.iter().flat_map(|status| &status.history);
    if job.ending().is_none() || history.any(|record| record.name == job.name_any()) {
        return Ok(context.caches.pods_of(job));
    }
    let selector = format!(
        "batch.kubernetes.io/controller-uid={}",
        job.uid().unwrap_or_default()
    );
    let pods = context
        .api(&pool.metadata)
        .list(&ListParams::default().labels(&selector))
        .await?;
    Ok(pods.into_iter().map(Arc::new).collect())
}
