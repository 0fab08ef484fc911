use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::jobs::labels;
use super::{NETWORK, OBJECT_NAME, Resources, SecretRef, Sip, Toleration, VERSION};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Gateway {
    /// How many pods serve. More than one needs `redis`.
    #[schemars(range(min = 0, max = 256))]
    pub replicas: u32,

    /// A Secret whose `sites.yaml` entry lists site keys, origins and secrets. If unset, the gateway
    /// serves only its demo page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites_secret_ref: Option<SecretRef>,

    /// Other pools of this namespace that this gateway serves too, for sites to offer. They must
    /// use the same S3 service and credentials.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 7), inner(length(max = 253), pattern(OBJECT_NAME)))]
    pub pools: Vec<String>,

    /// A version from `captchapool-gateway train-behaviour`. If unset, the suspicion score comes
    /// from a model that is fitted on simulated traces.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 12), pattern(VERSION))]
    pub behaviour_model: Option<String>,

    /// The Valkey or Redis server that holds open challenges. Process memory if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redis: Option<Redis>,

    /// The addresses or networks, such as `10.0.0.0/8`, whose `X-Forwarded-For` is believed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 64), inner(pattern(NETWORK)))]
    pub trusted_proxies: Vec<String>,

    /// The hashes that a clip costs a client with no failures, on average, while stock is high.
    #[schemars(range(min = 1, max = 4_000_000))]
    pub work: u32,

    /// How often clients and sites may ask.
    pub limits: Limits,

    /// The time to answer. A user can ask for it again, ten times over.
    #[schemars(range(min = 5, max = 3600))]
    pub answer_seconds: u32,

    /// How long a token can be verified.
    #[schemars(range(min = 1, max = 300))]
    pub token_seconds: u32,

    /// The audio that each replica may hold. At this much it claims no more batches.
    #[serde(rename = "audioMemoryMiB")]
    #[schemars(range(min = 1, max = 65_536))]
    pub audio_memory_mib: u32,

    /// Accepts the public test keys that always pass or always fail. Never in production.
    pub test_keys: bool,

    /// Also challenges telephone calls, on port 5060 over UDP and TCP. Needs the `Digits` design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sip: Option<Sip>,

    /// CPU and memory for each pod. The requests are 100m and 128Mi if unset.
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

impl Default for Gateway {
    fn default() -> Self {
        Self {
            replicas: 1,
            sites_secret_ref: None,
            pools: Vec::new(),
            behaviour_model: None,
            redis: None,
            trusted_proxies: Vec::new(),
            work: 100_000,
            limits: Limits::default(),
            answer_seconds: 600,
            token_seconds: 300,
            audio_memory_mib: 256,
            test_keys: false,
            sip: None,
            resources: None,
            node_selector: BTreeMap::new(),
            tolerations: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Limits {
    /// Clips a minute for one IPv4 address or IPv6 /64, over all replicas.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    pub client_clips: u32,

    /// Clips a minute for one site key, over all replicas.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    pub site_clips: u32,

    /// Requests a minute from one client to each replica. Verifying with a valid secret is free.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    pub client_requests: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            client_clips: 10,
            site_clips: 600,
            client_requests: 300,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Redis {
    /// `redis://host:port`, or `rediss://` for TLS, with no password and an optional `/database`.
    /// The administrator must allow it.
    #[schemars(length(max = 256), pattern(r"^rediss?://[-.:\w\[\]]+(/[0-9]{0,4})?$"))]
    pub url: String,

    /// A Secret with `password` and, optionally, `username`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub credentials_secret_ref: Option<SecretRef>,

    /// A Secret whose `ca.crt` signs the server's certificate. The system's roots if unset.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ca_secret_ref: Option<SecretRef>,
}
