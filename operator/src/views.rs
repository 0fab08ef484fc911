//! The few fields of Jobs and pods that the operator reads. Whole objects would fill its memory.

use captchapool_crds::status::Task;
use captchapool_pool::{Run, RunReport};
use k8s_openapi::api::batch::v1::{Job, JobCondition};
use k8s_openapi::api::core::v1::{ContainerState, ContainerStateTerminated, Pod, PodCondition};
use kube::api::ObjectMeta;
use kube::{Resource, ResourceExt};
use serde::{Deserialize, Serialize};

use crate::names;

/// What a Job was made to do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Work {
    pub task: Task,
    pub sequence: u32,
    pub revision: String,
    pub pods: u32,
    pub clips_per_pod: u32,
    pub gpus_per_pod: u32,
    /// A hash of where the clips go.
    pub destination: String,
    /// A hash of all that decides whether the pods can start.
    pub placement: String,
    /// A hash of the judges' Secrets, which only evaluation and retraining need in order to start.
    pub judge_secrets: String,
    /// A hash of all that decides whether the pods can succeed.
    pub inputs: String,
    /// The value of the annotation that asked for it, if one did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request: Option<String>,
}

impl Work {
    /// A pod's run is named this, a slash and its index.
    pub fn run_prefix(&self, job_name: &str) -> String {
        format!("{job_name}/{}", self.revision)
    }

    pub fn runs(&self, job_name: &str) -> Vec<Run> {
        let prefix = self.run_prefix(job_name);
        (0..self.pods)
            .map(|index| Run::named(&format!("{prefix}/{index}")))
            .collect()
    }

    pub fn gpus(&self) -> u32 {
        self.pods.saturating_mul(self.gpus_per_pod)
    }
}

#[derive(Clone, Debug, Default, Deserialize, Resource)]
#[resource(inherit = Job)]
pub struct JobView {
    pub metadata: ObjectMeta,
    #[serde(default)]
    status: JobStatus,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
struct JobStatus {
    conditions: Vec<JobCondition>,
}

impl JobView {
    pub fn work(&self) -> Option<Work> {
        let work: Work =
            serde_json::from_str(self.annotations().get(names::WORK_ANNOTATION)?).ok()?;
        // Anyone who can create Jobs can write this annotation.
        (work.pods <= 256).then_some(work)
    }

    pub fn condition(&self, kind: &str) -> Option<&JobCondition> {
        self.status
            .conditions
            .iter()
            .find(|c| c.type_ == kind && c.status == "True")
    }

    /// Kubernetes sets these conditions only once every pod has stopped.
    pub fn ending(&self) -> Option<&JobCondition> {
        self.condition("Complete").or(self.condition("Failed"))
    }
}

#[derive(Clone, Debug, Default, Deserialize, Resource)]
#[resource(inherit = Pod)]
pub struct PodView {
    pub metadata: ObjectMeta,
    #[serde(default)]
    status: PodStatus,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct PodStatus {
    phase: String,
    conditions: Vec<PodCondition>,
    container_statuses: Vec<ContainerStatus>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
struct ContainerStatus {
    name: String,
    state: ContainerState,
}

impl PodView {
    fn generator(&self) -> Option<&ContainerState> {
        let own = self
            .status
            .container_statuses
            .iter()
            .find(|c| c.name == names::CONTAINER);
        own.map(|container| &container.state)
    }

    pub fn exit(&self) -> Option<&ContainerStateTerminated> {
        self.generator()?.terminated.as_ref()
    }

    pub fn report(&self) -> Option<RunReport> {
        serde_json::from_str(self.exit()?.message.as_ref()?).ok()
    }

    pub fn has_started(&self) -> bool {
        self.generator()
            .is_some_and(|state| state.running.is_some() || state.terminated.is_some())
    }

    pub fn has_failed(&self) -> bool {
        self.status.phase == "Failed"
    }

    /// The generator has exited, and an injected sidecar keeps the pod, and so the Job, running.
    pub fn is_held_by_sidecar(&self) -> bool {
        self.exit().is_some()
            && self.status.phase == "Running"
            && self.status.container_statuses.len() > 1
    }

    /// Preempted or evicted, which is no fault of the generator's.
    pub fn is_disrupted(&self) -> bool {
        self.metadata.deletion_timestamp.is_some()
            || self.condition("DisruptionTarget", "True").is_some()
    }

    /// The scheduler's or the kubelet's reason for not running the generator.
    pub fn obstacle(&self) -> Option<String> {
        if self.status.phase != "Pending" {
            return None;
        }
        if let Some(unscheduled) = self.condition("PodScheduled", "False") {
            return unscheduled.message.clone();
        }
        let waiting = self.generator()?.waiting.as_ref()?;
        Some(format!(
            "{}: {}",
            waiting.reason.as_ref()?,
            waiting.message.as_ref()?
        ))
    }

    fn condition(&self, kind: &str, status: &str) -> Option<&PodCondition> {
        self.status
            .conditions
            .iter()
            .find(|c| c.type_ == kind && c.status == status)
    }
}

pub fn is_owned_by(child: &ObjectMeta, owner: &ObjectMeta) -> bool {
    let mut owners = child.owner_references.iter().flatten();
    owners.any(|reference| Some(&reference.uid) == owner.uid.as_ref())
}
