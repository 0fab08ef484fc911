//! Builds a Job. Pure. The image and the command come from the operator alone.

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::JudgeEndpoint;
use captchapool_crds::status::Task;
use k8s_openapi::api::batch::v1::Job;
use kube::{Resource, ResourceExt};
use serde_json::{Value, json};

use super::pod;
use super::progress::EXIT_REFUSED;
use crate::names;
use crate::settings::Settings;
use crate::views::Work;

const TERMINATION_LOG: &str = "/dev/termination-log";
const JUDGE_KEY_ENTRY: &str = "apiKey";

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
    // The spec travels with the Job, so a later edit cannot change what a retry makes.
    let manifest = pod::manifest(pool).to_string();
    let template = json!({
        "metadata": {
            "labels": labels,
            "annotations": {names::POOL_KEY: pool.name_any(), names::MANIFEST_ANNOTATION: manifest},
        },
        "spec": pod_spec(pool, container(pool, name, work, settings), keys_secret, settings),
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

fn pod_spec(pool: &CaptchaPool, container: Value, keys_secret: &str, settings: &Settings) -> Value {
    let jobs = &pool.spec.jobs;
    let mut spec = pod::generator_spec(pool, keys_secret, settings);
    spec["restartPolicy"] = json!("Never");
    spec["containers"] = json!([container]);
    spec["nodeSelector"] = json!(jobs.node_selector);
    spec["tolerations"] = json!(jobs.tolerations);
    if jobs.gpus > 0 {
        let toleration =
            json!({"key": "nvidia.com/gpu", "operator": "Exists", "effect": "NoSchedule"});
        pod::append(&mut spec["tolerations"], [toleration]);
        let class = Some(&settings.gpu_runtime_class).filter(|class| !class.is_empty());
        spec["runtimeClassName"] = json!(class);
    }
    spec
}

fn container(pool: &CaptchaPool, job_name: &str, work: &Work, settings: &Settings) -> Value {
    let jobs = &pool.spec.jobs;
    let (image, device) = match jobs.gpus {
        0 => (&settings.generator_image, "cpu"),
        _ => (&settings.generator_cuda_image, "cuda"),
    };
    let mut args = command(job_name, work);
    args.extend([
        format!("--device={device}"),
        format!("--report={TERMINATION_LOG}"),
        "--json".to_owned(),
    ]);

    let mut container = pod::generator_container(pool, args, settings);
    container["name"] = json!(names::CONTAINER);
    container["image"] = json!(image);
    container["terminationMessagePath"] = json!(TERMINATION_LOG);
    container["resources"] = pod::resources(jobs.resources.as_ref(), "1", "3Gi");
    if jobs.gpus > 0 {
        container["resources"]["limits"][&jobs.gpu_resource] = json!(jobs.gpus.to_string());
    }
    pod::append(&mut container["env"], judge_keys(pool, work.task));
    container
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

fn judge_keys(pool: &CaptchaPool, task: Task) -> Vec<Value> {
    let mut variables = Vec::new();
    if task != Task::Generate {
        for (index, endpoint) in pool.spec.evaluation.endpoints.iter().enumerate() {
            let name = JudgeEndpoint::key_variable(index);
            let secret = endpoint.api_key_secret_ref.as_ref();
            variables.extend(
                secret.map(|secret| {
                    pod::secret_variable(&name, &secret.name, JUDGE_KEY_ENTRY, false)
                }),
            );
        }
    }
    variables
}
