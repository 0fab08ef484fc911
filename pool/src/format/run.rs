//! A run is one request for clips. Its batches carry its tag, so a retry makes only what is missing.

use crate::digest::sha256_hex;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    tag: String,
    /// The marker that lets a rerun find a run that has no name.
    pub(crate) marker_key: Option<String>,
}

impl Run {
    pub fn named(name: &str) -> Self {
        Self {
            tag: sha256_hex(name)[..12].to_owned(),
            marker_key: None,
        }
    }

    pub(crate) fn tag(&self) -> &str {
        &self.tag
    }
}
