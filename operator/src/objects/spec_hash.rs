//! The form in which a workload's spec is hashed, for `names::SPEC_HASH_ANNOTATION`.
//!
//! It is the spec's JSON, in which three fields count as null when unset. Live objects carry hashes
//! of that form, and with any other an upgrade would write every one of them again.

use k8s_openapi::api::apps::v1::DeploymentSpec;
use k8s_openapi::api::core::v1::ServiceSpec;
use serde_json::{Value, json};

pub fn deployment_form(spec: &DeploymentSpec) -> Value {
    let mut form = json!(spec);
    let pod = &mut form["template"]["spec"];
    null_if_unset(Some(pod), "serviceAccountName");
    for container in items(pod.get_mut("containers")) {
        for variable in items(container.get_mut("env")) {
            null_if_unset(variable.pointer_mut("/valueFrom/secretKeyRef"), "optional");
        }
    }
    form
}

pub fn sip_service_form(spec: &ServiceSpec) -> Value {
    let mut form = json!(spec);
    null_if_unset(Some(&mut form), "externalTrafficPolicy");
    form
}

fn items(list: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
    list.and_then(Value::as_array_mut).into_iter().flatten()
}

fn null_if_unset(object: Option<&mut Value>, field: &str) {
    if let Some(Value::Object(fields)) = object {
        fields.entry(field).or_insert(Value::Null);
    }
}
