//! What the unit tests start from.

use std::sync::Arc;

use captchapool_crds::{CaptchaPool, parse_manifest};
use captchapool_pool::store::FolderStore;
use captchapool_pool::{Keyring, Pool};
use captchapool_tests::spec_cases;
use clap::Parser;
use serde_json::Value;

use crate::reconcile::access::Access;
use crate::settings::Settings;

/// A pool of the namespace `shop`.
pub fn pool(name: &str, spec: Value) -> CaptchaPool {
    let mut pool = parse_manifest(spec_cases::manifest(name, spec).to_string().as_bytes()).unwrap();
    pool.metadata.namespace = Some("shop".into());
    pool.metadata.uid = Some(format!("uid-of-{name}"));
    pool
}

/// Its store does not exist, since objects are built without it.
pub fn access() -> Access {
    Access {
        store: Pool::new(Arc::new(FolderStore::new("/nonexistent"))),
        keys: Keyring::generate(),
        keys_secret: "sealing".into(),
        credentials_version: Some("1".into()),
        keys_version: Some("2".into()),
    }
}

pub fn settings() -> Settings {
    settings_with("")
}

pub fn settings_with(flags: &str) -> Settings {
    let line = "operator --generator-image=cpu --generator-cuda-image=cuda --pod-name=a \
                --pod-namespace=b";
    Settings::parse_from(line.split(' ').chain(flags.split_whitespace()))
}

/// The manifest that a Deployment's pods get in this annotation, as their program reads it.
pub fn manifest_in(deployment: &Value, annotation: &str) -> CaptchaPool {
    let text = &deployment["spec"]["template"]["metadata"]["annotations"][annotation];
    parse_manifest(text.as_str().unwrap().as_bytes()).unwrap()
}

pub fn arguments(deployment: &Value) -> Vec<String> {
    let container = &deployment["spec"]["template"]["spec"]["containers"][0];
    serde_json::from_value(container["args"].clone()).unwrap()
}
