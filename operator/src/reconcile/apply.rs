//! Carries a plan out.

use std::time::Instant;

use captchapool_crds::CaptchaPool;
use captchapool_crds::status::{JobResult, Task};
use captchapool_pool::Pool;
use jiff::{SignedDuration, Timestamp};
use k8s_openapi::api::batch::v1::Job;
use kube::ResourceExt;
use kube::api::{DeleteParams, PostParams};
use tracing::info;

use super::access::Access;
use super::observe::Seen;
use super::plan::Plan;
use super::state::{Reason, State};
use super::{Context, job};
use crate::names;
use crate::views::Work;

/// More are left for the next reconcile, so that the status is not held up.
pub const MAX_BATCH_DELETES: usize = 250;

/// Sweeping lists all the audio, so an idle pool does it seldom.
const SWEEP_INTERVAL: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug, PartialEq)]
pub enum Started {
    Nothing,
    Job {
        name: String,
        task: Task,
        clips: u32,
    },
    /// The cache has not caught up with a Job that an earlier reconcile created.
    Already {
        clips: u32,
    },
    Blocked(State),
}

pub async fn apply(
    pool: &CaptchaPool,
    access: &Access,
    seen: &Seen,
    plan: &Plan,
    context: &Context,
) -> Result<Started, State> {
    // The marker goes first: it reaches batches that are already claimed.
    let revoked = &pool.spec.revoked_revisions;
    if context.notes(&pool.metadata, |notes| {
        notes.revoked.as_ref() != Some(revoked)
    }) {
        access
            .store
            .set_revoked(&revoked.iter().cloned().collect())
            .await?;
        context.notes(&pool.metadata, |notes| {
            notes.revoked = Some(revoked.clone())
        });
    }
    for name in &plan.delete_jobs {
        delete_job(pool, name, context).await?;
    }
    let started = match &plan.start {
        Some(work) => start(pool, access, seen, work.clone(), context)
            .await
            .unwrap_or_else(Started::Blocked),
        None => {
            context
                .gpu_budget
                .lock()
                .leave_queue(&pool.uid().unwrap_or_default());
            Started::Nothing
        }
    };
    let keep = pool.spec.retired_clips();
    let (retire, delete): (Vec<_>, Vec<_>) =
        (plan.turnover.delete.iter().take(MAX_BATCH_DELETES).cloned()).partition(|batch| {
            keep > 0 && !revoked.contains(&batch.revision) && !seen.locked.contains(batch)
        });
    access.store.delete_batches(&delete).await?;
    access.store.retire_batches(&retire, keep).await?;
    sweep(pool, &access.store, plan, context).await?;
    Ok(started)
}

/// In the foreground, so that the Job counts against the GPU cap until its pods have gone.
pub async fn delete_job(
    pool: &CaptchaPool,
    name: &str,
    context: &Context,
) -> Result<(), kube::Error> {
    match context
        .beside::<Job>(&pool.metadata)
        .delete(name, &DeleteParams::foreground())
        .await
    {
        Err(kube::Error::Api(status)) if status.is_not_found() => Ok(()),
        result => result.map(drop),
    }
}

async fn start(
    pool: &CaptchaPool,
    access: &Access,
    seen: &Seen,
    mut work: Work,
    context: &Context,
) -> Result<Started, State> {
    let uid = pool.uid().unwrap_or_default();
    let name = names::job(&pool.name_any(), &uid, work.sequence);
    if let Some(limit) = context.settings.max_gpus.filter(|_| work.gpus_per_pod > 0) {
        // Holdings are read under the lock, so that a grant is never missing from both.
        let mut budget = context.gpu_budget.lock();
        work.pods = budget.ask(
            &uid,
            &name,
            work.pods,
            limit,
            &context.gpu_holdings(),
            Instant::now(),
        );
        match (work.pods, limit) {
            (_, 0) => {
                return Err(State::new(
                    Reason::NotAllowed,
                    "spec.jobs.gpus: the administrator allows no GPUs",
                ));
            }
            (0, _) => {
                return Err(State::new(
                    Reason::WaitingForGPUs,
                    format!("all {limit} GPUs that the administrator allows are taken"),
                ));
            }
            _ => {}
        }
    }
    let mut pinned = pool.clone();
    pinned.spec = pool.spec.pinned_to(seen.latest.promoted_version());
    let job = job::build(
        &pinned,
        &name,
        &work,
        &access.keys_secret,
        &context.settings,
    )
    .map_err(|error| State::new(Reason::InvalidSpec, error.to_string()))?;
    let clips = work.pods * work.clips_per_pod;
    let options = PostParams {
        field_manager: Some(names::MANAGER.into()),
        ..PostParams::default()
    };
    match context.beside(&pool.metadata).create(&options, &job).await {
        Ok(_) => Ok(Started::Job {
            name,
            task: work.task,
            clips,
        }),
        Err(kube::Error::Api(status)) if status.is_already_exists() => {
            Ok(Started::Already { clips })
        }
        Err(error) => {
            // Without an answer the Job may exist after all, so its grant stands until it lapses.
            if matches!(error, kube::Error::Api(_)) {
                context.gpu_budget.lock().give_back(&name);
            }
            Err(error.into())
        }
    }
}

/// Orphans come from writers that were killed, so a sweep also follows each Job that did not
/// succeed, as soon as what it left is old enough to be sure of.
async fn sweep(
    pool: &CaptchaPool,
    store: &Pool,
    plan: &Plan,
    context: &Context,
) -> Result<(), State> {
    let now = Timestamp::now();
    let unsuccessful = plan
        .history
        .iter()
        .filter(|record| record.result != JobResult::Succeeded);
    let mut ripe = unsuccessful.map(|record| record.finished_at.0 + Pool::ORPHAN_AGE);
    let is_due = context
        .notes(&pool.metadata, |notes| notes.swept)
        .is_none_or(|swept| {
            now.duration_since(swept) >= SWEEP_INTERVAL
                || ripe.any(|time| swept < time && time <= now)
        });
    if is_due && !pool.spec.suspend {
        store.trim_retired(pool.spec.retired_clips()).await?;
        let count = store.delete_orphans(now).await?;
        if count > 0 {
            info!(count, "deleted orphaned objects");
        }
        context.notes(&pool.metadata, |notes| notes.swept = Some(now));
    }
    Ok(())
}
