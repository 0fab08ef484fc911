//! Turns a pod's container into a local command. There is no image and no isolation: mounts become
//! folders and paths are rewritten to them, and the pod's network is a loopback address of its own.
//! With no DNS either, a Service's name in an argument is rewritten to the address of its pod.

use std::path::{Path, PathBuf};
use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::control_plane::kubeconfig;
use super::{Api, items, text};
use crate::give_way;

pub struct Sandbox<'a> {
    pub api: &'a Api,
    pub cluster_folder: &'a Path,
    pub folder: PathBuf,
    pub pod: &'a Value,
    pub ip: &'a str,
}

impl Sandbox<'_> {
    /// The error is what a kubelet would give as the reason for waiting.
    pub fn command(&self, container: &Value) -> Result<Command, String> {
        let mut paths = vec![(
            text(&container["terminationMessagePath"]),
            self.termination_log(container),
        )];
        for mount in items(&container["volumeMounts"]) {
            paths.push((
                text(&mount["mountPath"]),
                self.volume(text(&mount["name"]))?,
            ));
        }
        let mut variables: Vec<(&str, String)> = Vec::new();
        for variable in items(&container["env"]) {
            variables.extend(
                self.value(variable)?
                    .map(|value| (text(&variable["name"]), value)),
            );
        }
        let has_gpu = container["resources"]["limits"]
            .to_string()
            .contains("nvidia.com/");
        let localize = |word: &str| {
            let expand = |word: String, (name, value): &(&str, String)| {
                word.replace(&format!("$({name})"), value)
            };
            let word = variables
                .iter()
                .fold(word.to_owned(), expand)
                .replace("0.0.0.0", self.ip);
            // The stand-in GPU gives readings and cannot compute, so CUDA may not be insisted on.
            let word = if has_gpu {
                word.replace("--device=cuda", "--device=auto")
            } else {
                word
            };
            let mount = |part: &str| {
                let (flag, value) = part.split_at(part.find('=').map_or(0, |equals| equals + 1));
                let mounted = paths
                    .iter()
                    .find_map(|(inside, outside)| Some((outside, value.strip_prefix(inside)?)));
                mounted.map_or(part.to_owned(), |(outside, rest)| {
                    format!("{flag}{}{rest}", outside.display())
                })
            };
            Vec::from_iter(word.split(',').map(mount)).join(",")
        };

        let words = items(&container["command"])
            .chain(items(&container["args"]))
            .map(|word| self.resolve_service(localize(text(word))));
        let mut words = words.collect::<Result<Vec<_>, _>>()?.into_iter();
        let mut command = Command::new(words.next().ok_or("the container has no command")?);
        command.args(words).current_dir(&self.folder).env_clear();
        command
            .env("PATH", crate::search_path())
            .env("KUBERNETES_SERVICE_HOST", "127.0.0.1");
        // Nothing that a test starts may leave loopback.
        command
            .env("HF_HUB_OFFLINE", "1")
            .env("AWS_EC2_METADATA_DISABLED", "true");
        if self.pod["spec"]["restartPolicy"] != "Always" {
            give_way(&mut command);
        }
        command.envs(has_gpu.then(|| ("LD_LIBRARY_PATH", self.cluster_folder.join("driver"))));
        command.envs(self.service_account()?.map(|path| ("KUBECONFIG", path)));
        command.envs(
            variables
                .iter()
                .map(|(name, value)| (name, localize(value))),
        );
        Ok(command)
    }

    pub fn termination_log(&self, container: &Value) -> PathBuf {
        self.folder
            .join(format!("{}.termination", text(&container["name"])))
    }

    fn namespaced(&self, kind: &str, name: &Value) -> String {
        format!(
            "/api/v1/namespaces/{}/{kind}/{}",
            text(&self.pod["metadata"]["namespace"]),
            text(name)
        )
    }

    /// For `http://NAME.NAMESPACE.svc`. The port stays, so it must be the pod's too.
    fn resolve_service(&self, word: String) -> Result<String, String> {
        let domain = format!(".{}.svc", text(&self.pod["metadata"]["namespace"]));
        let start = word.split_once(&domain).map(|(start, _)| start);
        let Some((_, name)) = start.and_then(|start| start.rsplit_once("http://")) else {
            return Ok(word);
        };
        let address = self.pod_behind(name);
        let address = address.ok_or(format!("the Service {name} has no pod"))?;
        Ok(word.replace(&format!("{name}{domain}"), &address))
    }

    fn pod_behind(&self, service: &str) -> Option<String> {
        let service = self
            .api
            .get(&self.namespaced("services", &json!(service)))?;
        let selector = service["spec"]["selector"].as_object()?;
        let is_selected = |pod: &&Value| {
            let metadata = &pod["metadata"];
            metadata["deletionTimestamp"].is_null()
                && (selector.iter()).all(|(label, value)| metadata["labels"][label] == *value)
        };
        let pods = self.api.list(&self.namespaced("pods", &json!("")))?;
        let mut selected = pods.iter().filter(is_selected);
        selected.find_map(|pod| pod["status"]["podIP"].as_str().map(String::from))
    }

    fn value(&self, variable: &Value) -> Result<Option<String>, String> {
        let (field, secret) = (
            &variable["valueFrom"]["fieldRef"],
            &variable["valueFrom"]["secretKeyRef"],
        );
        if field.is_object() {
            return Ok(Some(self.field(field)));
        }
        if !secret.is_object() {
            return Ok(Some(text(&variable["value"]).into()));
        }
        let value = self.secret(&secret["name"], &secret["key"]);
        if secret["optional"] == true {
            Ok(value.ok())
        } else {
            value.map(Some)
        }
    }

    /// Such as `metadata.name` or `metadata.annotations['key']`.
    fn field(&self, reference: &Value) -> String {
        let path = text(&reference["fieldPath"]);
        let (path, key) = path
            .split_once("['")
            .map_or((path, None), |(path, key)| (path, key.strip_suffix("']")));
        text(
            path.split('.')
                .chain(key)
                .fold(self.pod, |value, name| &value[name]),
        )
        .into()
    }

    fn secret(&self, name: &Value, key: &Value) -> Result<String, String> {
        let read = || {
            let secret = self.api.get(&self.namespaced("secrets", name))?;
            String::from_utf8(
                BASE64_STANDARD
                    .decode(secret["data"][text(key)].as_str()?)
                    .ok()?,
            )
            .ok()
        };
        read().ok_or(format!("secret {name} has no {key}"))
    }

    fn volume(&self, name: &str) -> Result<PathBuf, String> {
        let volume = items(&self.pod["spec"]["volumes"])
            .find(|volume| volume["name"] == name)
            .ok_or("no such volume")?;
        if let Some(claim) = volume.get("persistentVolumeClaim") {
            let claim = self
                .api
                .get(&self.namespaced("persistentvolumeclaims", &claim["claimName"]))
                .ok_or("no claim")?;
            let bound = self.api.get(&format!(
                "/api/v1/persistentvolumes/{}",
                text(&claim["spec"]["volumeName"])
            ));
            return Ok(
                text(&bound.ok_or("the claim is not bound")?["spec"]["hostPath"]["path"]).into(),
            );
        }
        let folder = self.folder.join(name);
        std::fs::create_dir_all(&folder).map_err(|error| error.to_string())?;
        let write = |item: &Value, body: String| {
            std::fs::write(folder.join(text(&item["path"])), body)
                .map_err(|error| error.to_string())
        };
        for item in items(&volume["downwardAPI"]["items"]) {
            write(item, self.field(&item["fieldRef"]))?;
        }
        for item in items(&volume["secret"]["items"]) {
            write(
                item,
                self.secret(&volume["secret"]["secretName"], &item["key"])?,
            )?;
        }
        Ok(folder)
    }

    /// A kubeconfig with a real token of the pod's ServiceAccount, if the pod mounts one.
    fn service_account(&self) -> Result<Option<PathBuf>, String> {
        if !self.pod["spec"]["volumes"]
            .to_string()
            .contains("serviceAccountToken")
        {
            return Ok(None);
        }
        let account = self.namespaced("serviceaccounts", &self.pod["spec"]["serviceAccountName"]);
        let granted = self.api.post(
            &format!("{account}/token"),
            &json!({"spec": {"expirationSeconds": 30 * 86_400}}),
        )?;
        let config = kubeconfig(
            &self.api.url,
            self.cluster_folder,
            text(&granted["status"]["token"]),
        );
        let path = self.folder.join("kubeconfig");
        std::fs::write(&path, config.to_string()).map_err(|error| error.to_string())?;
        Ok(Some(path))
    }
}
