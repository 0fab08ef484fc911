//! The two writes to a pool's own object. Each is refused unless the pool still has the resource
//! version that it names.

use captchapool_crds::spec::DeletionPolicy;
use captchapool_crds::{CaptchaPool, CaptchaPoolStatus};
use kube::ResourceExt;
use kube::api::{ObjectMeta, Patch, PatchParams, TypeMeta};
use serde::Serialize;

use super::context::Context;
use crate::cluster::views::{GuardedPool, MetadataPatch};
use crate::names;

#[derive(Debug, Serialize)]
struct StatusPatch<'a> {
    #[serde(flatten)]
    types: TypeMeta,
    metadata: ObjectMeta,
    status: &'a CaptchaPoolStatus,
}

/// Only a pool whose data is to be deleted has the finalizer.
pub fn wants_finalizer(pool: &CaptchaPool) -> bool {
    pool.spec.storage.deletion_policy == DeletionPolicy::Delete
}

/// Adds or removes the finalizer, and returns the pool's resource version after that.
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
    let metadata = ObjectMeta {
        resource_version: pool.resource_version.clone(),
        finalizers: Some(finalizers),
        ..ObjectMeta::default()
    };
    let options = PatchParams {
        field_manager: Some(names::MANAGER.into()),
        ..PatchParams::default()
    };
    let name = pool.name.as_deref().unwrap_or_default();
    let patched = context
        .api::<GuardedPool>(pool)
        .patch(name, &options, &Patch::Merge(MetadataPatch { metadata }))
        .await?;
    Ok(patched.resource_version())
}

pub async fn write_status(
    pool: &ObjectMeta,
    resource_version: Option<String>,
    status: &CaptchaPoolStatus,
    context: &Context,
) -> Result<(), kube::Error> {
    let name = pool.name.as_deref().unwrap_or_default();
    let options = PatchParams::apply(names::MANAGER).force();
    let patch = Patch::Apply(StatusPatch::new(resource_version, status));
    context
        .api::<GuardedPool>(pool)
        .patch_status(name, &options, &patch)
        .await?;
    Ok(())
}

impl<'a> StatusPatch<'a> {
    fn new(resource_version: Option<String>, status: &'a CaptchaPoolStatus) -> Self {
        Self {
            types: TypeMeta::resource::<CaptchaPool>(),
            metadata: ObjectMeta {
                resource_version,
                ..ObjectMeta::default()
            },
            status,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_status_is_applied_with_its_kind_and_the_version_that_it_was_made_from() {
        let status = CaptchaPoolStatus::default();
        let expected = json!({
            "apiVersion": "captchapool.io/v1alpha1",
            "kind": "CaptchaPool",
            "metadata": {"resourceVersion": "7"},
            "status": {"stock": 0, "inFlight": 0},
        });
        assert_eq!(json!(StatusPatch::new(Some("7".into()), &status)), expected);
    }
}
