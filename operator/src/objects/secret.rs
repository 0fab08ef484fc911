//! The entries of Secrets that the operator reads, and the one Secret that it makes.

use captchapool_pool::Keyring;
use k8s_openapi::api::core::v1::{EnvVar, EnvVarSource, Secret, SecretKeySelector};
use kube::api::ObjectMeta;

use crate::names;

pub const ACCESS_KEY_ID: &str = "AWS_ACCESS_KEY_ID";
pub const SECRET_ACCESS_KEY: &str = "AWS_SECRET_ACCESS_KEY";
pub const SESSION_TOKEN: &str = "AWS_SESSION_TOKEN";
pub const KEYS_ENTRY: &str = "keys";
pub const JUDGE_KEY_ENTRY: &str = "apiKey";
pub const SITES_ENTRY: &str = "sites.yaml";
pub const USERNAME_ENTRY: &str = "username";
pub const PASSWORD_ENTRY: &str = "password";
pub const CA_ENTRY: &str = "ca.crt";

/// It has no owner: retained batches are useless without it.
pub fn sealing_keys(pool_name: &str, keys: &Keyring) -> Secret {
    let labels = [
        (names::MANAGED_BY_LABEL.into(), names::MANAGER.into()),
        (names::POOL_KEY.into(), names::pool_label(pool_name)),
    ];
    Secret {
        metadata: ObjectMeta {
            name: Some(names::keys_secret(pool_name)),
            labels: Some(labels.into()),
            ..ObjectMeta::default()
        },
        string_data: Some([(KEYS_ENTRY.into(), keys.to_text())].into()),
        ..Secret::default()
    }
}

pub fn variable(name: &str, secret: &str, entry: &str, is_optional: bool) -> EnvVar {
    let source = EnvVarSource {
        secret_key_ref: Some(SecretKeySelector {
            name: secret.into(),
            key: entry.into(),
            optional: is_optional.then_some(true),
        }),
        ..EnvVarSource::default()
    };
    EnvVar {
        name: name.into(),
        value_from: Some(source),
        ..EnvVar::default()
    }
}
