//! The parts of objects that the operator reads or patches. Whole Jobs and pods would fill its memory.

use captchapool_crds::CaptchaPool;
use captchapool_plan::Work;
use captchapool_pool::RunReport;
use k8s_openapi::api::batch::v1::{Job, JobCondition};
use k8s_openapi::api::core::v1::{ContainerState, ContainerStateTerminated, Pod, PodCondition};
use kube::api::ObjectMeta;
use kube::core::DeserializeGuard;
use kube::{Resource, ResourceExt};
use serde::{Deserialize, Serialize};

use crate::names;

/// A pool that does not deserialise must not break the watch for all the others.
pub type GuardedPool = DeserializeGuard<CaptchaPool>;

/// A merge patch of an object's metadata alone.
#[derive(Debug, Serialize)]
pub struct MetadataPatch {
    pub metadata: ObjectMeta,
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
        (work.workers <= 256).then_some(work)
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
