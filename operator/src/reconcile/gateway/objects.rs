//! Builds a gateway's Deployment, Services and PodDisruptionBudget. Pure.

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::{Design, Gateway};
use kube::ResourceExt;
use serde_json::{Value, json};

use super::super::access::{Access, KEYS_ENTRY};
use super::super::workload::{manifest_with, probe, rolling_update};
use super::super::{listener, pod};
use super::GATEWAY;
use super::guests::Guest;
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
    pub guests: &'a [Guest],
    pub image: &'a str,
    pub access: &'a Access,
    /// The version of the Secret with Redis's password.
    pub password_version: Option<String>,
    pub settings: &'a Settings,
}

impl Blueprint<'_> {
    pub fn build(&self) -> Objects {
        let (pool, gateway) = (self.pool, self.gateway);
        // Two pods that share no state would each refuse the other's challenges.
        let strategy = match gateway.redis {
            Some(_) => rolling_update(),
            None => json!({"type": "Recreate"}),
        };
        let budget = json!({
            "selector": {"matchLabels": GATEWAY.selector(pool)},
            "maxUnavailable": 1,
            "unhealthyPodEvictionPolicy": "AlwaysAllow",
        });
        Objects {
            deployment: GATEWAY.deployment(pool, gateway.replicas, strategy, self.template()),
            service: GATEWAY.service(pool, 80),
            sip_service: gateway.sip.as_ref().map(|_| self.sip_service()),
            budget: GATEWAY.object(pool, "policy/v1", "PodDisruptionBudget", budget),
        }
    }

    /// Apart from HTTP, so that exposing the one does not expose the other.
    fn sip_service(&self) -> Value {
        let kind = &self.settings.sip_service_type;
        let port = |(name, protocol)| json!({"name": name, "port": SIP_PORT, "targetPort": name, "protocol": protocol});
        let spec = json!({
            "type": kind,
            "selector": GATEWAY.selector(self.pool),
            "ports": SIP_PORTS.map(port),
            // Peers are known by their address, which the other policy would hide.
            "externalTrafficPolicy": (kind != "ClusterIP").then_some("Local"),
        });
        let mut service = GATEWAY.object(self.pool, "v1", "Service", spec);
        service["metadata"]["name"] = json!(names::sip_service(&self.pool.name_any()));
        service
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
        let mut manifest = manifest(self.pool);
        manifest["spec"]["gateway"] = json!(self.gateway);
        // Scaling must restart no pod.
        manifest["spec"]["gateway"]["replicas"] = Value::Null;
        let credentials = [&self.access.secret_versions[0], &self.password_version];
        let mut template = GATEWAY.template(self.pool, spec, &manifest, &credentials);
        add_guests(&mut template, self.guests);
        template
    }

    fn container(&self) -> Value {
        let mut args = vec![
            "serve".to_owned(),
            format!("--listen={}:{HTTP_PORT}", pod::any_address(self.settings)),
            format!("--drain-seconds={DRAIN_SECONDS}"),
        ];
        args.extend(listener::url(self.pool).map(|url| format!("--listener={url}")));
        let mut container = pod::container(self.pool, "captchapool-gateway", args, self.settings);
        container["name"] = json!("gateway");
        container["image"] = json!(self.image);
        container["resources"] = pod::resources(self.gateway.resources.as_ref(), "100m", "128Mi");
        container["terminationMessagePolicy"] = json!("FallbackToLogsOnError");
        container["livenessProbe"] = probe("/healthz");
        container["readinessProbe"] = probe("/readyz");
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

/// Only what a gateway reads of a pool that it serves, so that a new recipe restarts no pod.
fn manifest(pool: &CaptchaPool) -> Value {
    let mut fields = vec!["challenge", "refresh", "storage"];
    // Without its corpus, such a manifest would not be valid.
    fields.extend((pool.spec.challenge.design == Design::Categories).then_some("source"));
    let mut manifest = manifest_with(pool, &fields);
    if let Some(challenge) = manifest["spec"]["challenge"].as_object_mut() {
        // Its targets could also clash with the default judges, and make the manifest invalid.
        challenge.remove("grid");
        challenge.remove("spokenRepeat");
    }
    if (pool.spec.challenge.spoken_repeat.as_ref()).is_some_and(|spoken| spoken.allow_typing) {
        manifest["spec"]["challenge"]["spokenRepeat"] = json!({"allowTyping": true});
    }
    manifest
}

fn add_guests(template: &mut Value, guests: &[Guest]) {
    if guests.is_empty() {
        return;
    }
    let served: Vec<String> = guests.iter().map(|guest| guest.pool.name_any()).collect();
    template["metadata"]["annotations"][names::GUESTS_ANNOTATION] = json!(served.join(","));
    for (index, Guest { pool, keys_secret }) in guests.iter().enumerate() {
        let annotation = format!("{}-{index}", names::MANIFEST_ANNOTATION);
        template["metadata"]["annotations"][&annotation] = json!(manifest(pool).to_string());
        let volume_names = ["manifest", "keys"].map(|kind| format!("pool-{index}-{kind}"));
        let folders = volume_names
            .each_ref()
            .map(|name| format!("/etc/captchapool/{name}"));
        let volumes = [
            pod::manifest_volume(&volume_names[0], &annotation),
            pod::secret_volume(&volume_names[1], keys_secret, KEYS_ENTRY),
        ];
        pod::append(&mut template["spec"]["volumes"], volumes);

        let container = &mut template["spec"]["containers"][0];
        let mount = |(name, folder)| json!({"name": name, "mountPath": folder, "readOnly": true});
        pod::append(
            &mut container["volumeMounts"],
            volume_names.iter().zip(&folders).map(mount),
        );
        let [manifest_folder, keys_folder] = folders;
        let mut argument = format!(
            "--pool={manifest_folder}/{},keys={keys_folder}/{KEYS_ENTRY}",
            pod::MANIFEST_FILE
        );
        argument.extend(listener::url(pool).map(|url| format!(",listener={url}")));
        pod::append(&mut container["args"], [json!(argument)]);
    }
}
