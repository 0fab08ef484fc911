//! Builds a gateway's Deployment, Services and PodDisruptionBudget. Pure.

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::{Design, Gateway};
use kube::{Resource, ResourceExt};
use serde_json::{Value, json};

use super::super::access::Access;
use super::super::pod;
use crate::names;
use crate::settings::Settings;

pub const SITES_ENTRY: &str = "sites.yaml";
pub const PASSWORD_ENTRY: &str = "password";
pub const CA_ENTRY: &str = "ca.crt";

const HTTP_PORT: u16 = 8080;
const SIP_PORT: u16 = 5060;
const SIP_PORTS: [(&str, &str); 2] = [("sip-udp", "UDP"), ("sip-tcp", "TCP")];
/// A stopping pod serves on while the news reaches every proxy.
const DRAIN_SECONDS: u32 = 5;

pub struct Objects {
    pub deployment: Value,
    pub service: Value,
    pub sip_service: Option<Value>,
    pub budget: Value,
}

pub struct Blueprint<'a> {
    pub pool: &'a CaptchaPool,
    pub gateway: &'a Gateway,
    pub image: &'a str,
    pub access: &'a Access,
    /// The version of the Secret with Redis's password.
    pub password_version: Option<String>,
    pub settings: &'a Settings,
}

impl Blueprint<'_> {
    pub fn build(&self) -> Objects {
        let selector = self.selector();
        // Two pods that share no state would each refuse the other's challenges.
        let strategy = match self.gateway.redis {
            Some(_) => json!({
                "type": "RollingUpdate",
                "rollingUpdate": {"maxUnavailable": 0, "maxSurge": "25%"},
            }),
            None => json!({"type": "Recreate"}),
        };
        let deployment = json!({
            "replicas": self.gateway.replicas,
            "revisionHistoryLimit": 2,
            "selector": {"matchLabels": selector},
            "strategy": strategy,
            "template": self.template(),
        });
        let service = json!({
            "selector": selector,
            "ports": [{"name": "http", "port": 80, "targetPort": "http", "protocol": "TCP"}],
        });
        let budget = json!({
            "selector": {"matchLabels": selector},
            "maxUnavailable": 1,
            "unhealthyPodEvictionPolicy": "AlwaysAllow",
        });
        Objects {
            deployment: self.object("apps/v1", "Deployment", deployment),
            service: self.object("v1", "Service", service),
            sip_service: self.gateway.sip.as_ref().map(|_| self.sip_service()),
            budget: self.object("policy/v1", "PodDisruptionBudget", budget),
        }
    }

    /// Apart from HTTP, so that exposing the one does not expose the other.
    fn sip_service(&self) -> Value {
        let kind = &self.settings.sip_service_type;
        let port = |(name, protocol)| json!({"name": name, "port": SIP_PORT, "targetPort": name, "protocol": protocol});
        let spec = json!({
            "type": kind,
            "selector": self.selector(),
            "ports": SIP_PORTS.map(port),
            // Peers are known by their address, which the other policy would hide.
            "externalTrafficPolicy": (kind != "ClusterIP").then_some("Local"),
        });
        let mut service = self.object("v1", "Service", spec);
        service["metadata"]["name"] = json!(names::sip_service(&self.pool.name_any()));
        service
    }

    fn selector(&self) -> Value {
        json!({
            "app.kubernetes.io/name": "captchapool-gateway",
            names::MANAGED_BY_LABEL: names::MANAGER,
            names::POOL_KEY: names::pool_label(&self.pool.name_any()),
        })
    }

    fn object(&self, api_version: &str, kind: &str, spec: Value) -> Value {
        json!({
            "apiVersion": api_version,
            "kind": kind,
            "metadata": {
                "name": names::gateway(&self.pool.name_any()),
                "labels": self.selector(),
                "annotations": {names::SPEC_HASH_ANNOTATION: names::hash(spec.to_string())},
                "ownerReferences": [self.pool.controller_owner_ref(&())],
            },
            "spec": spec,
        })
    }

    fn template(&self) -> Value {
        let mut spec = pod::spec(self.pool, &self.access.keys_secret, self.settings);
        let mut container = self.container();
        let sites = self.gateway.sites_secret_ref.as_ref();
        let ca = (self.gateway.redis.as_ref()).and_then(|redis| redis.ca_secret_ref.as_ref());
        for (flag, secret, entry) in [("sites", sites, SITES_ENTRY), ("redis-ca", ca, CA_ENTRY)] {
            let Some(secret) = secret else { continue };
            let folder = format!("/etc/captchapool/{flag}");
            let mount = json!({"name": flag, "mountPath": folder, "readOnly": true});
            let volume = pod::secret_volume(flag, &secret.name, entry);
            pod::append(&mut spec["volumes"], [volume]);
            pod::append(&mut container["volumeMounts"], [mount]);
            let argument = json!(format!("--{flag}={folder}/{entry}"));
            pod::append(&mut container["args"], [argument]);
        }
        spec["containers"] = json!([container]);
        spec["nodeSelector"] = json!(self.gateway.node_selector);
        spec["tolerations"] = json!(self.gateway.tolerations);
        spec["topologySpreadConstraints"] = json!([{
            "maxSkew": 1,
            "topologyKey": "kubernetes.io/hostname",
            "whenUnsatisfiable": "ScheduleAnyway",
            "labelSelector": {"matchLabels": self.selector()},
        }]);
        // A process cannot reread its environment, so new credentials need new pods.
        let credentials = json!([self.access.secret_versions[0], self.password_version]);
        let annotations = json!({
            names::POOL_KEY: self.pool.name_any(),
            names::MANIFEST_ANNOTATION: self.manifest().to_string(),
            "captchapool.io/credentials": names::hash(credentials.to_string()),
        });
        json!({"metadata": {"labels": self.selector(), "annotations": annotations}, "spec": spec})
    }

    /// Only what a gateway reads, so that scaling or a new recipe restarts no pod.
    fn manifest(&self) -> Value {
        let mut manifest = pod::manifest(self.pool);
        if let Some(spec) = manifest["spec"].as_object_mut() {
            let read = ["challenge", "gateway", "refresh", "storage"];
            // Without its corpus, such a manifest would not be valid.
            let needs_source = self.pool.spec.challenge.design == Design::Categories;
            spec.retain(|field, _| {
                read.contains(&field.as_str()) || needs_source && field == "source"
            });
        }
        manifest["spec"]["gateway"]["replicas"] = Value::Null;
        manifest
    }

    fn container(&self) -> Value {
        let args = vec![
            "serve".to_owned(),
            format!("--listen={}:{HTTP_PORT}", pod::any_address(self.settings)),
            format!("--drain-seconds={DRAIN_SECONDS}"),
        ];
        let mut container = pod::container(self.pool, "captchapool-gateway", args, self.settings);
        container["name"] = json!("gateway");
        container["image"] = json!(self.image);
        container["resources"] = pod::resources(self.gateway.resources.as_ref(), "100m", "128Mi");
        container["terminationMessagePolicy"] = json!("FallbackToLogsOnError");
        for (probe, path) in [("livenessProbe", "/healthz"), ("readinessProbe", "/readyz")] {
            container[probe] =
                json!({"httpGet": {"path": path, "port": "http"}, "periodSeconds": 5});
        }
        let port = json!({"name": "http", "containerPort": HTTP_PORT});
        pod::append(&mut container["ports"], [port]);
        if self.gateway.sip.is_some() {
            let port = |(name, protocol)| json!({"name": name, "containerPort": SIP_PORT, "protocol": protocol});
            pod::append(&mut container["ports"], SIP_PORTS.map(port));
            let listen = format!(
                "--sip-listen={}:{SIP_PORT}",
                pod::any_address(self.settings)
            );
            pod::append(&mut container["args"], [json!(listen)]);
        }
        let redis = self.gateway.redis.as_ref();
        if let Some(secret) = redis.and_then(|redis| redis.credentials_secret_ref.as_ref()) {
            let variables = [
                pod::secret_variable("REDIS_USERNAME", &secret.name, "username", true),
                pod::secret_variable("REDIS_PASSWORD", &secret.name, PASSWORD_ENTRY, false),
            ];
            pod::append(&mut container["env"], variables);
        }
        container
    }
}
