//! What the pods of Jobs, gateways and listeners have in common. Pure. The security contexts come
//! from the operator alone.

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::Resources;
use kube::ResourceExt;
use serde_json::{Value, json};

use super::access::{ACCESS_KEY_ID, KEYS_ENTRY, SECRET_ACCESS_KEY, SESSION_TOKEN};
use crate::names;
use crate::settings::Settings;

pub const METRICS_PORT: u16 = 9090;
pub const MANIFEST_FILE: &str = "pool.json";

const USER_ID: u32 = 65532;
const MANIFEST_FOLDER: &str = "/etc/captchapool/manifest";
const KEYS_FOLDER: &str = "/etc/captchapool/sealing";
const MODELS_FOLDER: &str = "/models";

/// A pod's spec, with the volumes of the manifest and the keys, and no container yet.
pub fn spec(pool: &CaptchaPool, keys_secret: &str, settings: &Settings) -> Value {
    let pull_secrets = settings.generator_pull_secrets.iter();
    json!({
        "automountServiceAccountToken": false,
        "enableServiceLinks": false,
        "serviceAccountName": pool.spec.jobs.service_account_name,
        "imagePullSecrets": pull_secrets.map(|name| json!({"name": name})).collect::<Value>(),
        "securityContext": {
            "runAsNonRoot": true,
            "runAsUser": USER_ID,
            "runAsGroup": USER_ID,
            "fsGroup": USER_ID,
            "fsGroupChangePolicy": "OnRootMismatch",
            "seccompProfile": {"type": "RuntimeDefault"},
        },
        "volumes": [
            manifest_volume("manifest", names::MANIFEST_ANNOTATION),
            secret_volume("keys", keys_secret, KEYS_ENTRY),
        ],
    })
}

/// A container that runs `program`, reads the manifest and the keys, and serves metrics.
pub fn container(
    pool: &CaptchaPool,
    program: &str,
    mut args: Vec<String>,
    settings: &Settings,
) -> Value {
    args.extend([
        format!("--file={MANIFEST_FOLDER}/{MANIFEST_FILE}"),
        format!("--keys={KEYS_FOLDER}/{KEYS_ENTRY}"),
        format!("--metrics-listen={}:{METRICS_PORT}", any_address(settings)),
    ]);
    json!({
        "command": [program],
        "args": args,
        "env": store_credentials(pool),
        "ports": [{"name": "metrics", "containerPort": METRICS_PORT}],
        "securityContext": {
            "allowPrivilegeEscalation": false,
            "readOnlyRootFilesystem": true,
            "capabilities": {"drop": ["ALL"]},
        },
        "volumeMounts": [
            {"name": "manifest", "mountPath": MANIFEST_FOLDER, "readOnly": true},
            {"name": "keys", "mountPath": KEYS_FOLDER, "readOnly": true},
        ],
    })
}

/// [`spec`], with the volumes that [`generator_container`] mounts.
pub fn generator_spec(pool: &CaptchaPool, keys_secret: &str, settings: &Settings) -> Value {
    let mut spec = spec(pool, keys_secret, settings);
    let models = pool.spec.jobs.models.as_ref();
    let models = match models.and_then(|models| models.claim_name.as_ref()) {
        Some(claim) => json!({"name": "models", "persistentVolumeClaim": {"claimName": claim}}),
        None => json!({"name": "models", "emptyDir": {}}),
    };
    let scratch = json!({"name": "scratch", "emptyDir": {}});
    append(&mut spec["volumes"], [scratch, models]);
    spec
}

/// A [`container`] that runs the generator, with the models of `spec.jobs.models`.
pub fn generator_container(
    pool: &CaptchaPool,
    mut args: Vec<String>,
    settings: &Settings,
) -> Value {
    args.push(format!("--model-cache={MODELS_FOLDER}"));
    let mirror = (pool.spec.jobs.models.as_ref()).and_then(|models| models.mirror.as_ref());
    args.extend(mirror.map(|mirror| format!("--model-mirror={mirror}")));
    let mut container = container(pool, "captchapool-generator", args, settings);
    append(
        &mut container["env"],
        [json!({"name": "HOME", "value": "/tmp"})],
    );
    let mounts = [("models", MODELS_FOLDER), ("scratch", "/tmp")];
    let mounts = mounts.map(|(name, path)| json!({"name": name, "mountPath": path}));
    append(&mut container["volumeMounts"], mounts);
    container
}

pub fn append(list: &mut Value, items: impl IntoIterator<Item = Value>) {
    if let Value::Array(list) = list {
        list.extend(items);
    }
}

pub fn any_address(settings: &Settings) -> &'static str {
    if settings.listen.is_ipv6() {
        "[::]"
    } else {
        "0.0.0.0"
    }
}

/// The pool with no more than its name and its spec, for [`names::MANIFEST_ANNOTATION`].
pub fn manifest(pool: &CaptchaPool) -> Value {
    let mut bare = CaptchaPool::new(&pool.name_any(), pool.spec.clone());
    bare.metadata.namespace = pool.namespace();
    json!(bare)
}

pub fn manifest_volume(name: &str, annotation: &str) -> Value {
    let field = format!("metadata.annotations['{annotation}']");
    let item = json!({"path": MANIFEST_FILE, "fieldRef": {"fieldPath": field}});
    json!({"name": name, "downwardAPI": {"items": [item]}})
}

pub fn secret_volume(name: &str, secret: &str, entry: &str) -> Value {
    json!({"name": name, "secret": {"secretName": secret, "items": [{"key": entry, "path": entry}]}})
}

pub fn secret_variable(name: &str, secret: &str, entry: &str, is_optional: bool) -> Value {
    let reference = json!({"name": secret, "key": entry, "optional": is_optional.then_some(true)});
    json!({"name": name, "valueFrom": {"secretKeyRef": reference}})
}

/// Only these entries of the Secret are taken. With all of them, a tenant could set `LD_PRELOAD`, or
/// an endpoint that the administrator has not allowed.
fn store_credentials(pool: &CaptchaPool) -> Vec<Value> {
    let Some(secret) = &pool.spec.storage.credentials_secret_ref else {
        return Vec::new();
    };
    let variable = |key| secret_variable(key, &secret.name, key, key == SESSION_TOKEN);
    let mut variables = vec![json!({"name": "AWS_EC2_METADATA_DISABLED", "value": "true"})];
    variables.extend([ACCESS_KEY_ID, SECRET_ACCESS_KEY, SESSION_TOKEN].map(variable));
    variables
}

/// `cpu` and `memory` are the requests if neither a request nor a limit is given.
pub fn resources(given: Option<&Resources>, cpu: &str, memory: &str) -> Value {
    let given = json!(given);
    let mut resources = json!({"requests": {}, "limits": {}});
    for (name, default) in [("cpu", cpu), ("memory", memory)] {
        for kind in ["requests", "limits"] {
            match &given[kind][name] {
                Value::Number(whole) => resources[kind][name] = json!(whole.to_string()),
                Value::String(text) => resources[kind][name] = json!(text),
                // With only a limit, Kubernetes makes the request equal to it.
                _ if kind == "requests" && given["limits"][name].is_null() => {
                    resources[kind][name] = json!(default)
                }
                _ => {}
            }
        }
    }
    resources
}
