//! What a platform team writes. Doc comments on fields become `kubectl explain`.

mod challenge;
mod evaluation;
mod gateway;
mod grid;
mod jobs;
mod perturbation;
mod retraining;
mod sip;
mod source;
mod spoken_repeat;
mod storage;

pub use challenge::{Challenge, Design, Digits, Shape};
pub use evaluation::{CleanUps, Evaluation, JudgeEndpoint, ShadowAttacker, Solver};
pub use gateway::{Gateway, Limits, Redis};
pub use grid::Grid;
pub use jobs::{Compute, Jobs, Models, Resources, Toleration};
pub use perturbation::{Bpda, Loss, Method, Perturbation, Precision};
pub use retraining::Retraining;
pub use sip::{HandOver, Peer, Sip};
pub use source::{Corpus, Source, Synthesized, Voice};
pub use spoken_repeat::{Listener, SpokenRepeat};
pub use storage::{DeletionPolicy, SecretRef, Storage};

use std::net::IpAddr;

use ipnet::IpNet;
use kube::CustomResource;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{CaptchaPoolStatus, Interval};

/// A lower-case Kubernetes object name.
const OBJECT_NAME: &str = r"^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$";

/// The id of a model in the store.
const VERSION: &str = r"^[0-9a-f]{12}$";

/// An IP address, or a network in CIDR form.
const NETWORK: &str = r"^[0-9a-fA-F.:]{2,45}(/[0-9]{1,3})?$";

/// What the text of a network stands for. An address is a network of one.
pub fn network(text: &str) -> Option<IpNet> {
    let address = || text.parse::<IpAddr>().ok().map(IpNet::from);
    text.parse().ok().or_else(address)
}

/// The stock to keep and the recipe that makes it. Only `storage` is required.
#[derive(CustomResource, Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[kube(
    group = "captchapool.io",
    version = "v1alpha1",
    kind = "CaptchaPool",
    namespaced,
    status = "CaptchaPoolStatus",
    shortname = "cpool",
    derive = "PartialEq",
    doc = "A pool of adversarial audio CAPTCHAs that is kept stocked in S3."
)]
#[serde(rename_all = "camelCase")]
pub struct CaptchaPoolSpec {
    /// How many unclaimed clips to keep in stock. `kubectl scale` sets it.
    #[serde(default = "default_size")]
    #[schemars(range(min = 0, max = 10_000_000))]
    pub size: u32,

    /// Stops Jobs and leaves the store as it is. Revocations still take effect.
    #[serde(default)]
    pub suspend: bool,

    /// How quickly the stock turns over.
    #[serde(default)]
    pub refresh: Refresh,

    /// What a clip asks of the listener.
    #[serde(default)]
    pub challenge: Challenge,

    /// Where speech comes from: `synthesized`, which is the default, or `corpus`.
    #[serde(default)]
    pub source: Source,

    /// How speech is made hard for recognisers.
    #[serde(default)]
    pub perturbation: Perturbation,

    /// What a clip must pass to enter the pool, besides defeating every target.
    #[serde(default)]
    pub admission: Admission,

    /// How the pool's strength is measured.
    #[serde(default)]
    pub evaluation: Evaluation,

    /// When and how the targets are retrained. Unset, the operator retrains only on request.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retraining: Option<Retraining>,

    /// Revisions whose clips are withdrawn at once, even if that empties the pool. Revoking the
    /// current revision restocks the same recipe under a new one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 256), inner(pattern(r"^[0-9a-f]{12}$")))]
    pub revoked_revisions: Vec<String>,

    /// The S3 bucket that holds the pool.
    pub storage: Storage,

    /// How and where generation runs.
    #[serde(default)]
    pub jobs: Jobs,

    /// Serves the pool through a Deployment and a Service. Unset, nothing is deployed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gateway: Option<Gateway>,

    /// Settings of the service that scores recordings, which every `SpokenRepeat` pool gets.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub listener: Option<Listener>,
}

fn default_size() -> u32 {
    1000
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Refresh {
    /// No clip stays in stock longer than this; replacement is gradual. From 1m to 8760h.
    pub interval: Interval,
}

impl Default for Refresh {
    fn default() -> Self {
        Self {
            interval: Interval::hours(24),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Admission {
    /// The least intelligibility (STOI, against the clean speech) that a clip may have.
    #[serde(rename = "minSTOI")]
    #[schemars(range(min = 0, max = 1))]
    pub min_stoi: f64,

    /// A run stops once it is statistically clear that a smaller share of clips is admitted.
    /// At least 0.01.
    #[schemars(range(min = 0, max = 1))]
    pub min_rate: f64,
}

impl Default for Admission {
    fn default() -> Self {
        Self {
            min_stoi: 0.85,
            min_rate: 0.25,
        }
    }
}
