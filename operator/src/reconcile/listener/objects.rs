//! Builds a listener's Deployment. Pure.

use captchapool_crds::CaptchaPool;
use kube::ResourceExt;
use serde_json::{Value, json};

use super::super::access::Access;
use super::super::pod;
use super::super::workload::Workload::Listener;
use super::super::workload::{manifest_with, probe, rolling_update};
use crate::settings::Settings;

/// Of the Service and of the pods.
pub const PORT: u16 = 8081;

/// A stopping pod listens on while the news reaches every node.
const DRAIN_SECONDS: u32 = 5;
/// Half an hour of probes. Nothing answers until the recogniser has been downloaded and loaded.
const STARTUP_PROBES: u32 = 360;
/// Scoring keeps every core busy, so the default of a second would restart a pod for working.
const PROBE_TIMEOUT_SECONDS: u32 = 5;

/// Where gateways find the pool's listener, if it has one.
pub fn url(pool: &CaptchaPool) -> Option<String> {
    let (name, namespace) = (Listener.name(pool), pool.namespace().unwrap_or_default());
    (Listener.is_wanted(pool)).then(|| format!("http://{name}.{namespace}.svc:{PORT}"))
}

pub fn deployment(pool: &CaptchaPool, access: &Access, settings: &Settings) -> Value {
    let listener = pool.spec.listener.clone().unwrap_or_default();
    let mut container = container(pool, settings);
    container["resources"] = pod::resources(listener.resources.as_ref(), "1", "1536Mi");
    let mut spec = pod::generator_spec(pool, &access.keys_secret, settings);
    spec["containers"] = json!([container]);
    spec["nodeSelector"] = json!(listener.node_selector);
    spec["tolerations"] = json!(listener.tolerations);
    let (manifest, credentials) = (manifest(pool, listener.queue), [&access.secret_versions[0]]);
    let template = Listener.template(pool, spec, &manifest, &credentials);
    Listener.deployment(pool, listener.replicas, rolling_update(), template)
}

fn manifest(pool: &CaptchaPool, queue: u32) -> Value {
    let mut manifest = manifest_with(pool, &["storage"]);
    let (spec, challenge) = (&mut manifest["spec"], &pool.spec.challenge);
    let spoken = challenge.spoken_repeat.clone().unwrap_or_default();
    spec["challenge"] = json!({
        "design": challenge.design,
        "spokenRepeat": {"minHumanScore": spoken.min_human_score, "model": spoken.model},
    });
    spec["listener"] = json!({"queue": queue});
    // Unpinned, a pod would ask the store which targets are promoted, and exit if it were down.
    spec["perturbation"] = json!({"targetVersion": "stock"});
    manifest
}

fn container(pool: &CaptchaPool, settings: &Settings) -> Value {
    let args = vec![
        "listen".to_owned(),
        format!("--listen={}:{PORT}", pod::any_address(settings)),
        "--device=cpu".to_owned(),
    ];
    let mut container = pod::generator_container(pool, args, settings);
    container["name"] = json!("listener");
    container["image"] = json!(settings.generator_image);
    container["terminationMessagePolicy"] = json!("FallbackToLogsOnError");
    container["lifecycle"] = json!({"preStop": {"sleep": {"seconds": DRAIN_SECONDS}}});
    for (kind, path) in [
        ("startupProbe", "/healthz"),
        ("livenessProbe", "/healthz"),
        ("readinessProbe", "/readyz"),
    ] {
        container[kind] = probe(path);
        container[kind]["timeoutSeconds"] = json!(PROBE_TIMEOUT_SECONDS);
    }
    container["startupProbe"]["failureThreshold"] = json!(STARTUP_PROBES);
    let port = json!({"name": "http", "containerPort": PORT});
    pod::append(&mut container["ports"], [port]);
    container
}
