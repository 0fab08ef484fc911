//! Builds the objects that every workload has. Pure.

use captchapool_crds::CaptchaPool;
use kube::{Resource, ResourceExt};
use serde_json::{Value, json};

use super::super::pod;
use super::Workload;
use crate::names;

impl Workload {
    pub fn selector(self, pool: &CaptchaPool) -> Value {
        json!({
            "app.kubernetes.io/name": format!("captchapool-{}", self.noun()),
            names::MANAGED_BY_LABEL: names::MANAGER,
            names::POOL_KEY: names::pool_label(&pool.name_any()),
        })
    }

    pub fn object(self, pool: &CaptchaPool, api_version: &str, kind: &str, spec: Value) -> Value {
        json!({
            "apiVersion": api_version,
            "kind": kind,
            "metadata": {
                "name": self.name(pool),
                "labels": self.selector(pool),
                "annotations": {names::SPEC_HASH_ANNOTATION: names::hash(spec.to_string())},
                "ownerReferences": [pool.controller_owner_ref(&())],
            },
            "spec": spec,
        })
    }

    pub fn service(self, pool: &CaptchaPool, port: u16) -> Value {
        let spec = json!({
            "selector": self.selector(pool),
            "ports": [{"name": "http", "port": port, "targetPort": "http", "protocol": "TCP"}],
        });
        self.object(pool, "v1", "Service", spec)
    }

    pub fn deployment(
        self,
        pool: &CaptchaPool,
        replicas: u32,
        strategy: Value,
        template: Value,
    ) -> Value {
        let spec = json!({
            "replicas": replicas,
            "revisionHistoryLimit": 2,
            "selector": {"matchLabels": self.selector(pool)},
            "strategy": strategy,
            "template": template,
        });
        self.object(pool, "apps/v1", "Deployment", spec)
    }

    /// A process cannot reread its environment, so new `credential_versions` make new pods.
    pub fn template(
        self,
        pool: &CaptchaPool,
        mut spec: Value,
        manifest: &Value,
        credential_versions: &[&Option<String>],
    ) -> Value {
        let selector = self.selector(pool);
        spec["topologySpreadConstraints"] = json!([{
            "maxSkew": 1,
            "topologyKey": "kubernetes.io/hostname",
            "whenUnsatisfiable": "ScheduleAnyway",
            "labelSelector": {"matchLabels": selector},
        }]);
        let annotations = json!({
            names::POOL_KEY: pool.name_any(),
            names::MANIFEST_ANNOTATION: manifest.to_string(),
            "captchapool.io/credentials": names::hash(json!(credential_versions).to_string()),
        });
        json!({"metadata": {"labels": selector, "annotations": annotations}, "spec": spec})
    }
}

/// No pod stops before its successor is ready.
pub fn rolling_update() -> Value {
    json!({"type": "RollingUpdate", "rollingUpdate": {"maxUnavailable": 0, "maxSurge": "25%"}})
}

pub fn probe(path: &str) -> Value {
    json!({"httpGet": {"path": path, "port": "http"}, "periodSeconds": 5})
}

/// A manifest with only these fields of the spec, so that an edit to another restarts no pod.
pub fn manifest_with(pool: &CaptchaPool, fields: &[&str]) -> Value {
    let mut manifest = pod::manifest(pool);
    if let Some(spec) = manifest["spec"].as_object_mut() {
        spec.retain(|field, _| fields.contains(&field.as_str()));
    }
    manifest
}
