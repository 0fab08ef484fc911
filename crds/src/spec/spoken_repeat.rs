use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::jobs::{Resources, Toleration, labels};
use super::patterns::VERSION;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct SpokenRepeat {
    /// Lets a visitor type the sentence instead. A bot may then do so too, and meets no voice
    /// check.
    pub allow_typing: bool,

    /// The least score that passes as a person's voice. With 0, no voice model is needed.
    #[schemars(range(min = 0, max = 1))]
    pub min_human_score: f64,

    /// Pins a version from `captchapool-generator train-voices`. The store's newest if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 12), pattern(VERSION))]
    pub model: Option<String>,
}

impl Default for SpokenRepeat {
    fn default() -> Self {
        Self {
            allow_typing: false,
            min_human_score: 0.5,
            model: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Listener {
    /// How many pods score recordings, on their CPUs.
    #[schemars(range(min = 0, max = 256))]
    pub replicas: u32,

    /// How many recordings may wait in each pod. Further ones are told to try again.
    #[schemars(range(min = 0, max = 64))]
    pub queue: u32,

    /// CPU and memory for each pod. The requests are 1 CPU and 1536Mi if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Resources>,

    /// Labels that a node must have.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(schema_with = "labels")]
    pub node_selector: BTreeMap<String, String>,

    /// Taints to tolerate.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 16))]
    pub tolerations: Vec<Toleration>,
}

impl Default for Listener {
    fn default() -> Self {
        Self {
            replicas: 1,
            queue: 8,
            resources: None,
            node_selector: BTreeMap::new(),
            tolerations: Vec::new(),
        }
    }
}
