//! Reads a manifest file, and refuses what the API server would.

use serde_json::Value;

use crate::definition::spec_schema;
use crate::rules::RULES;
use crate::schema_check::{Violation, check};
use crate::spec::CaptchaPool;

pub const MAX_MANIFEST_BYTES: usize = 1 << 20;

const API_VERSION: &str = "captchapool.io/v1alpha1";

#[derive(Debug, thiserror::Error)]
pub enum ManifestError {
    #[error("the manifest is larger than {MAX_MANIFEST_BYTES} bytes")]
    TooLarge,
    #[error("the manifest is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8")]
    Encoding,
    #[error("the manifest is not valid YAML: {0}")]
    Syntax(String),
    #[error("the file must hold exactly one document with `kind: CaptchaPool`, and holds {0}")]
    PoolCount(usize),
    #[error("the manifest is not valid:{}", .0.iter().map(|v| format!("\n  {v}")).collect::<String>())]
    Invalid(Vec<Violation>),
}

/// Parses the one `CaptchaPool` among the YAML or JSON documents in `bytes`.
pub fn parse_manifest(bytes: &[u8]) -> Result<CaptchaPool, ManifestError> {
    if bytes.len() > MAX_MANIFEST_BYTES {
        return Err(ManifestError::TooLarge);
    }
    let (text, _, malformed) = encoding_rs::UTF_8.decode(bytes);
    if malformed {
        return Err(ManifestError::Encoding);
    }
    let mut documents: Vec<Value> = serde_saphyr::from_str_multiple(&text)
        .map_err(|error| ManifestError::Syntax(error.to_string()))?;
    documents.retain(|document| document["kind"] == "CaptchaPool");
    let [document] =
        <[Value; 1]>::try_from(documents).map_err(|all| ManifestError::PoolCount(all.len()))?;
    validate(document).map_err(ManifestError::Invalid)
}

fn validate(mut document: Value) -> Result<CaptchaPool, Vec<Violation>> {
    let mut found = check_envelope(&document);
    check(&spec_schema(), &mut document["spec"], "spec", &mut found);
    if !found.is_empty() {
        return Err(found);
    }
    document["status"] = Value::Null;
    let pool: CaptchaPool = serde_path_to_error::deserialize(document).map_err(|error| {
        vec![violation(
            &error.path().to_string(),
            &error.inner().to_string(),
        )]
    })?;

    let broken = RULES.iter().filter(|rule| !(rule.holds)(&pool.spec));
    found.extend(broken.map(|rule| violation(&format!("spec{}", rule.field), rule.message)));
    if found.is_empty() {
        Ok(pool)
    } else {
        Err(found)
    }
}

fn check_envelope(document: &Value) -> Vec<Violation> {
    let mut found = Vec::new();
    if document["apiVersion"] != API_VERSION {
        found.push(violation("apiVersion", &format!("must be {API_VERSION}")));
    }
    if document["metadata"]["name"]
        .as_str()
        .is_none_or(str::is_empty)
    {
        found.push(violation("metadata.name", "is required"));
    }
    for (name, _) in document.as_object().into_iter().flatten() {
        if !["apiVersion", "kind", "metadata", "spec", "status"].contains(&name.as_str()) {
            found.push(violation(name, "unknown field; does it belong under spec?"));
        }
    }
    found
}

fn violation(path: &str, message: &str) -> Violation {
    Violation {
        path: path.escape_debug().to_string(),
        message: message.to_owned(),
    }
}
