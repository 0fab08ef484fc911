//! Builds a Job. Pure. The image, the command and the security context come from the
//! operator alone.

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::JudgeEndpoint;
use captchapool_crds::status::Task;
use k8s_openapi::api::batch::v1::Job;
use kube::{Resource, ResourceExt};
use serde_json::{Value, json};

use super::access::{ACCESS_KEY_ID, KEYS_ENTRY, SECRET_ACCESS_KEY, SESSION_TOKEN};
use super::progress::EXIT_REFUSED;
use crate::names;
use crate::settings::Settings;
use crate::views::Work;

const USER_ID: u32 = 65532;
const METRICS_PORT: u16 = 9090;
const TERMINATION_LOG: &str = "/dev/termination-log";
const MANIFEST_FOLDER: &str = "/etc/captchapool/manifest";
const KEYS_FOLDER: &str = "/etc/captchapool/sealing";
const JUDGE_KEY_ENTRY: &str = "apiKey";
const MODELS_FOLDER: &str = "/models";

pub fn build(
    pool: &CaptchaPool,
    name: &str,
    work: &Work,
    keys_secret: &str,
    settings: &Settings,
) -> serde_json::Result<Job> {
    let mut labels = json!(pool.spec.jobs.labels);
    labels["app.kubernetes.io/name"] = json!("captchapool-generator");
    labels[names::MANAGED_BY_LABEL] = json!(names::MANAGER);
    labels[names::POOL_KEY] = json!(names::pool_label(&pool.name_any()));
    labels[names::REVISION_LABEL] = json!(work.revision);
    labels[names::TASK_LABEL] = json!(work.task);
    let template = json!({
        "metadata": {
            "labels": labels,
            "annotations": {names::POOL_KEY: pool.name_any(), names::MANIFEST_ANNOTATION: manifest(pool)},
        },
        "spec": pod(pool, container(pool, name, work, settings), keys_secret, settings),
    });
    if let Some(queue) = &pool.spec.jobs.queue_name {
        labels["kueue.x-k8s.io/queue-name"] = json!(queue);
    }
    serde_json::from_value(json!({
        "metadata": {
            "name": name,
            "labels": labels,
            "annotations": {names::POOL_KEY: pool.name_any(), names::WORK_ANNOTATION: json!(work).to_string()},
            "ownerReferences": [pool.controller_owner_ref(&())],
        },
        "spec": {
            // All indexes run at once, so a pod that a sidecar keeps alive blocks no other.
            "completionMode": "Indexed",
            "completions": work.pods,
            "parallelism": work.pods,
            "backoffLimit": work.pods,
            "podFailurePolicy": {"rules": [
                {"action": "Ignore", "onPodConditions": [{"type": "DisruptionTarget", "status": "True"}]},
                {
                    "action": "FailJob",
                    "onExitCodes": {"containerName": names::CONTAINER, "operator": "In", "values": [EXIT_REFUSED]},
                },
            ]},
            "template": template,
        },
    }))
}

/// The spec travels with the Job, so a later edit cannot change what a retry makes.
fn manifest(pool: &CaptchaPool) -> String {
    let mut bare = CaptchaPool::new(&pool.name_any(), pool.spec.clone());
    bare.metadata.namespace = pool.namespace();
    json!(bare).to_string()
}

fn pod(pool: &CaptchaPool, container: Value, keys_secret: &str, settings: &Settings) -> Value {
    let jobs = &pool.spec.jobs;
    let on_gpu = jobs.gpus > 0;
    let mut tolerations: Vec<Value> = jobs
        .tolerations
        .iter()
        .map(|toleration| json!(toleration))
        .collect();
    tolerations.extend(
        on_gpu.then(
            || json!({"key": "nvidia.com/gpu", "operator": "Exists", "effect": "NoSchedule"}),
        ),
    );
    let models = match jobs
        .models
        .as_ref()
        .and_then(|models| models.claim_name.as_ref())
    {
        Some(claim) => json!({"name": "models", "persistentVolumeClaim": {"claimName": claim}}),
        None => json!({"name": "models", "emptyDir": {}}),
    };
    let manifest_field = format!("metadata.annotations['{}']", names::MANIFEST_ANNOTATION);
    let pull_secrets: Vec<Value> = settings
        .generator_pull_secrets
        .iter()
        .map(|name| json!({"name": name}))
        .collect();
    json!({
        "restartPolicy": "Never",
        "automountServiceAccountToken": false,
        "enableServiceLinks": false,
        "serviceAccountName": jobs.service_account_name,
        "nodeSelector": jobs.node_selector,
        "tolerations": tolerations,
        "runtimeClassName": Some(&settings.gpu_runtime_class).filter(|class| on_gpu && !class.is_empty()),
        "imagePullSecrets": pull_secrets,
        "securityContext": {
            "runAsNonRoot": true,
            "runAsUser": USER_ID,
            "runAsGroup": USER_ID,
            "fsGroup": USER_ID,
            "fsGroupChangePolicy": "OnRootMismatch",
            "seccompProfile": {"type": "RuntimeDefault"},
        },
        "containers": [container],
        "volumes": [
            {"name": "manifest", "downwardAPI": {"items": [{"path": "pool.json", "fieldRef": {"fieldPath": manifest_field}}]}},
            {"name": "keys", "secret": {"secretName": keys_secret, "items": [{"key": KEYS_ENTRY, "path": KEYS_ENTRY}]}},
            {"name": "scratch", "emptyDir": {}},
            models,
        ],
    })
}

fn container(pool: &CaptchaPool, job_name: &str, work: &Work, settings: &Settings) -> Value {
    let jobs = &pool.spec.jobs;
    let (image, device) = match jobs.gpus {
        0 => (&settings.generator_image, "cpu"),
        _ => (&settings.generator_cuda_image, "cuda"),
    };
    let any_address = if settings.listen.is_ipv6() {
        "[::]"
    } else {
        "0.0.0.0"
    };
    let mut args = command(job_name, work);
    args.extend([
        format!("--file={MANIFEST_FOLDER}/pool.json"),
        format!("--keys={KEYS_FOLDER}/{KEYS_ENTRY}"),
        format!("--model-cache={MODELS_FOLDER}"),
        format!("--device={device}"),
        format!("--metrics-listen={any_address}:{METRICS_PORT}"),
        format!("--report={TERMINATION_LOG}"),
        "--json".to_owned(),
    ]);
    let mirror = jobs
        .models
        .as_ref()
        .and_then(|models| models.mirror.as_ref());
    args.extend(mirror.map(|mirror| format!("--model-mirror={mirror}")));
    json!({
        "name": names::CONTAINER,
        "image": image,
        "command": ["captchapool-generator"],
        "args": args,
        "env": environment(pool, work.task),
        "ports": [{"name": "metrics", "containerPort": METRICS_PORT}],
        "resources": resources(pool),
        "terminationMessagePath": TERMINATION_LOG,
        "securityContext": {
            "allowPrivilegeEscalation": false,
            "readOnlyRootFilesystem": true,
            "capabilities": {"drop": ["ALL"]},
        },
        "volumeMounts": [
            {"name": "manifest", "mountPath": MANIFEST_FOLDER, "readOnly": true},
            {"name": "keys", "mountPath": KEYS_FOLDER, "readOnly": true},
            {"name": "models", "mountPath": MODELS_FOLDER},
            {"name": "scratch", "mountPath": "/tmp"},
        ],
    })
}

fn command(job_name: &str, work: &Work) -> Vec<String> {
    match work.task {
        Task::Generate => vec![
            "generate".into(),
            format!("--count={}", work.clips_per_pod),
            format!(
                "--run={}/$(JOB_COMPLETION_INDEX)",
                work.run_prefix(job_name)
            ),
        ],
        Task::Evaluate => vec!["evaluate".into(), format!("--revision={}", work.revision)],
        Task::Retrain => vec!["retrain".into(), format!("--run={job_name}")],
    }
}

/// Only these entries of the Secret are taken. With all of them, a tenant could set `LD_PRELOAD`, or
/// an endpoint that the administrator has not allowed.
fn environment(pool: &CaptchaPool, task: Task) -> Vec<Value> {
    let mut variables = vec![json!({"name": "HOME", "value": "/tmp"})];
    if let Some(secret) = &pool.spec.storage.credentials_secret_ref {
        variables.push(json!({"name": "AWS_EC2_METADATA_DISABLED", "value": "true"}));
        variables.extend(
            [ACCESS_KEY_ID, SECRET_ACCESS_KEY, SESSION_TOKEN].map(|key| {
                let reference =
                    json!({"name": secret.name, "key": key, "optional": key == SESSION_TOKEN});
                json!({"name": key, "valueFrom": {"secretKeyRef": reference}})
            }),
        );
    }
    if task != Task::Generate {
        let endpoints = pool.spec.evaluation.endpoints.iter().enumerate();
        variables.extend(endpoints.filter_map(|(index, endpoint)| {
      let reference = json!({"name": endpoint.api_key_secret_ref.as_ref()?.name, "key": JUDGE_KEY_ENTRY});
      Some(json!({"name": JudgeEndpoint::key_variable(index), "valueFrom": {"secretKeyRef": reference}}))
   }));
    }
    variables
}

fn resources(pool: &CaptchaPool) -> Value {
    let jobs = &pool.spec.jobs;
    let given = json!(jobs.resources);
    let mut resources = json!({"requests": {}, "limits": {}});
    for (name, default) in [("cpu", "1"), ("memory", "3Gi")] {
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
    if jobs.gpus > 0 {
        resources["limits"][&jobs.gpu_resource] = json!(jobs.gpus.to_string());
    }
    resources
}
