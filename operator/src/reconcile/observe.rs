//! Reads the Jobs and the store.

use std::sync::Arc;

use captchapool_crds::status::Task;
use captchapool_crds::{CaptchaPool, RECONCILE_ANNOTATION};
use captchapool_pool::{BatchId, Inventory, Latest, Pool};
use jiff::Timestamp;
use kube::ResourceExt;
use kube::api::ListParams;
use serde_json::json;

use super::Context;
use super::access::{Access, owner, refused_judge};
use super::progress::{Progress, assess};
use super::state::State;
use crate::names::hash;
use crate::settings::Settings;
use crate::views::{JobView, PodView, Work};

#[derive(Clone, Debug, Default)]
pub struct Seen {
    /// What a Job made now would be given, before it is numbered and sized.
    pub template: Work,
    pub jobs: Vec<SeenJob>,
    /// Without the `locked` batches.
    pub inventory: Inventory,
    /// Unclaimed batches whose key is not in the Secret. They are no stock, and stay until they expire
    /// in case the key is put back.
    pub locked: Vec<BatchId>,
    pub latest: Latest,
    /// Why the pool may not use one of its judges.
    pub refused_judge: Option<String>,
}

#[derive(Clone, Debug)]
pub struct SeenJob {
    pub name: String,
    pub work: Work,
    pub progress: Progress,
    pub is_deleting: bool,
}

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
        jobs.push(SeenJob {
            name: job.name_any(),
            progress: assess(
                &job,
                work.pods,
                &pods(pool, &job, context).await?,
                Timestamp::now(),
            ),
            is_deleting: job.metadata.deletion_timestamp.is_some(),
            work,
        });
    }
    jobs.sort_by_key(|job| job.work.sequence);

    let mut inventory = access.store.inventory().await?;
    let locked = inventory
        .unclaimed
        .extract_if(.., |batch| !batch.opens_with(&access.keys))
        .collect();
    if !is_verified(pool, context) {
        verify(pool, &access.store).await?;
        context.notes(&pool.metadata, |notes| {
            (notes.verified, notes.revoked, notes.swept, notes.latest) =
                (Some(destination(pool)), None, None, None);
        });
    }
    let latest = latest_reports(pool, &jobs, access, context).await?;
    Ok(Seen {
        template: template(pool, latest.promoted_version(), access, &context.settings),
        latest,
        refused_judge: refused_judge(pool, &context.settings),
        jobs,
        inventory,
        locked,
    })
}

pub fn is_verified(pool: &CaptchaPool, context: &Context) -> bool {
    let destination = Some(destination(pool));
    context.notes(&pool.metadata, |notes| notes.verified == destination)
}

/// Checks that the store honours conditional writes, and is no other pool's.
pub async fn verify(pool: &CaptchaPool, store: &Pool) -> Result<(), State> {
    store.probe().await?;
    Ok(store.take_ownership(&owner(pool)).await?)
}

/// Reading costs a request, so it is skipped for a pool that has no reason to have news.
async fn latest_reports(
    pool: &CaptchaPool,
    jobs: &[SeenJob],
    access: &Access,
    context: &Context,
) -> Result<Latest, State> {
    let status = pool.status.clone().unwrap_or_default();
    let may_have_reported = |job: &SeenJob| {
        job.work.task != Task::Generate
            && !status.history.iter().any(|record| record.name == job.name)
    };
    let may_have_news = pool.spec.evaluation_interval().is_some()
        || jobs.iter().any(may_have_reported)
        || pool.annotations().get(RECONCILE_ANNOTATION)
            != status.last_handled_reconcile_at.as_ref();
    let latest = match context.notes(&pool.metadata, |notes| notes.latest.clone()) {
        Some(known) if !may_have_news => return Ok(known),
        known => {
            access
                .store
                .latest_reports(known.unwrap_or_default())
                .await?
        }
    };
    context.notes(&pool.metadata, |notes| notes.latest = Some(latest.clone()));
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
        .beside(&pool.metadata)
        .list(&ListParams::default().labels(&selector))
        .await?;
    Ok(pods.into_iter().map(Arc::new).collect())
}

fn destination(pool: &CaptchaPool) -> String {
    hash(json!([pool.store_uri(), pool.spec.storage.endpoint]).to_string())
}

pub fn template(
    pool: &CaptchaPool,
    promoted: Option<&str>,
    access: &Access,
    settings: &Settings,
) -> Work {
    let spec = &pool.spec.pinned_to(promoted);
    let images = [
        &settings.generator_image,
        &settings.generator_cuda_image,
        &settings.gpu_runtime_class,
    ];
    let secrets = json!([
        spec.storage.credentials_secret_ref,
        access.keys_secret,
        settings.generator_pull_secrets
    ]);
    let placement = json!([spec.jobs, images, secrets]);
    let judge_secrets = (spec.evaluation.endpoints.iter()).map(|judge| &judge.api_key_secret_ref);
    let retry = pool.annotations().get(RECONCILE_ANNOTATION);
    let inputs = json!([
        spec.revision(),
        spec.admission,
        spec.storage,
        placement,
        access.secret_versions,
        retry
    ]);
    Work {
        revision: spec.revision(),
        gpus_per_pod: spec.jobs.gpus,
        destination: destination(pool),
        placement: hash(placement.to_string()),
        judge_secrets: hash(json!(judge_secrets.collect::<Vec<_>>()).to_string()),
        inputs: hash(inputs.to_string()),
        ..Work::default()
    }
}
