//! Deletion. Only a pool whose data is to be deleted has a finalizer, and it always ends.

use std::time::Duration;

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::DeletionPolicy;
use jiff::{SignedDuration, Timestamp};
use k8s_openapi::api::core::v1::Secret;
use kube::api::{DeleteParams, ObjectMeta, Patch, PatchParams};
use kube::runtime::controller::Action;
use kube::{Resource, ResourceExt};
use serde_json::json;

use super::access::{open_store, owner};
use super::apply::delete_job;
use super::report::publish;
use super::state::{Reason, State};
use super::{Context, gateway, listener};
use crate::caches::GuardedPool;
use crate::names;

/// How long to wait for Jobs to stop, or for a store that is down, before going on without them.
const PATIENCE: SignedDuration = SignedDuration::from_mins(5);
const RETRY: Duration = Duration::from_secs(2);

/// Adds or removes the finalizer, and returns the pool's resource version after that.
pub async fn match_policy(
    pool: &CaptchaPool,
    context: &Context,
) -> Result<Option<String>, kube::Error> {
    let is_wanted = pool.spec.storage.deletion_policy == DeletionPolicy::Delete;
    set_finalizer(&pool.metadata, is_wanted, context).await
}

pub async fn set_finalizer(
    pool: &ObjectMeta,
    is_wanted: bool,
    context: &Context,
) -> Result<Option<String>, kube::Error> {
    let mut finalizers = pool.finalizers.clone().unwrap_or_default();
    if finalizers.iter().any(|name| name == names::FINALIZER) == is_wanted {
        return Ok(pool.resource_version.clone());
    }
    finalizers.retain(|name| name != names::FINALIZER);
    finalizers.extend(is_wanted.then(|| names::FINALIZER.to_owned()));
    let patch =
        json!({"metadata": {"resourceVersion": pool.resource_version, "finalizers": finalizers}});
    let options = PatchParams {
        field_manager: Some(names::MANAGER.into()),
        ..PatchParams::default()
    };
    let name = pool.name.as_deref().unwrap_or_default();
    let patched = context
        .beside::<GuardedPool>(pool)
        .patch(name, &options, &Patch::Merge(patch))
        .await?;
    Ok(patched.resource_version())
}

pub async fn finalize(pool: &CaptchaPool, context: &Context) -> Result<Action, kube::Error> {
    let is_ours = pool
        .finalizers()
        .iter()
        .any(|name| name == names::FINALIZER);
    if is_ours && pool.spec.storage.deletion_policy == DeletionPolicy::Delete {
        let since = pool
            .metadata
            .deletion_timestamp
            .as_ref()
            .map(|time| Timestamp::now().duration_since(time.0));
        let can_wait = since.is_some_and(|waited| waited < PATIENCE);

        // A generator or a gateway that is told to stop stores what it has, so both go first.
        // Another pool's gateway is not ours to stop, but it may be about to stop too.
        let is_serving =
            gateway::remove(pool, context).await? || context.caches.is_a_guest(&pool.metadata);
        listener::remove(pool, context).await?;
        let jobs = context.caches.jobs_of(&pool.metadata);
        for job in jobs
            .iter()
            .filter(|job| job.metadata.deletion_timestamp.is_none())
        {
            delete_job(pool, &job.name_any(), context).await?;
        }
        if (is_serving || !jobs.is_empty()) && can_wait {
            return Ok(Action::requeue(RETRY));
        }
        match delete_data(pool, context).await {
            Ok(()) => {}
            Err(state)
                if can_wait
                    && matches!(state.reason, Reason::StoreUnavailable | Reason::APIError) =>
            {
                return Ok(Action::requeue(RETRY));
            }
            Err(state) => {
                let note = format!("{} was left as it is: {}", pool.store_uri(), state.message);
                publish(&pool.object_ref(&()), true, "DataRetained", &note, context).await;
            }
        }
    }
    set_finalizer(&pool.metadata, false, context).await?;
    Ok(Action::await_change())
}

async fn delete_data(pool: &CaptchaPool, context: &Context) -> Result<(), State> {
    let (store, _) = open_store(pool, context).await?;
    // This fails if the prefix is another pool's.
    store.take_ownership(&owner(pool)).await?;
    store.delete_all().await?;
    let secrets = context.beside::<Secret>(&pool.metadata);
    let own_keys = secrets
        .get_opt(&names::keys_secret(&pool.name_any()))
        .await?;
    let is_ours = |secret: &Secret| {
        secret
            .labels()
            .get(names::MANAGED_BY_LABEL)
            .is_some_and(|by| by == names::MANAGER)
    };
    if let Some(secret) = own_keys.filter(is_ours) {
        secrets
            .delete(&secret.name_any(), &DeleteParams::default())
            .await?;
    }
    Ok(())
}
