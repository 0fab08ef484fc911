use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::patterns::OBJECT_NAME;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Storage {
    /// The name of an existing bucket. The service must honour conditional PUTs.
    #[schemars(pattern(r"^[a-z0-9][-.a-z0-9]{1,61}[a-z0-9]$"))]
    pub bucket: String,

    /// The pool's folder in the bucket; `<namespace>/<name>` if unset. Pools cannot share one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 512), pattern(r"^\w[-.\w]*(/\w[-.\w]*)*/?$"))]
    pub prefix: Option<String>,

    /// The URL of an S3-compatible service; AWS if unset. The chart's `allowedEndpoints` must allow
    /// it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 256), pattern(r"^https?://[-.:\w\[\]]+/?$"))]
    pub endpoint: Option<String>,

    /// The bucket's region; `us-east-1` if unset.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(pattern(r"^[a-z0-9][-a-z0-9]{0,31}$"))]
    pub region: Option<String>,

    /// A Secret with `AWS_ACCESS_KEY_ID`, `AWS_SECRET_ACCESS_KEY` and, optionally,
    /// `AWS_SESSION_TOKEN`. It is required unless the chart sets `allowAmbientCredentials`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub credentials_secret_ref: Option<SecretRef>,

    /// A Secret whose `keys` entry holds the keys that seal answers, newest first. If unset, the
    /// operator creates one and names it in `status.sealingKeysSecret`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sealing_keys_secret_ref: Option<SecretRef>,

    /// The most clips in a stored batch, which is the unit that is claimed and deleted.
    #[serde(default = "default_batch_size")]
    #[schemars(range(min = 1, max = 256))]
    pub batch_size: u32,

    /// What deleting the pool does. `Retain` keeps its data and its keys, and a pool of the same
    /// name takes them up again. `Delete` deletes the data, and the keys if the operator made them.
    #[serde(default)]
    pub deletion_policy: DeletionPolicy,
}

fn default_batch_size() -> u32 {
    32
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SecretRef {
    /// The name of a Secret in the pool's own namespace.
    #[schemars(length(max = 253), pattern(OBJECT_NAME))]
    pub name: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum DeletionPolicy {
    #[default]
    Retain,
    Delete,
}
