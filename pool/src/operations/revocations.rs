//! The revisions that must not be served.

use std::collections::BTreeSet;

use serde_json::json;

use super::pool::Pool;
use crate::format::error::PoolError;
use crate::format::json::to_json;
use crate::format::kind::ObjectKind;
use crate::store::Entry;

impl Pool {
    /// The revisions that must not be served, even from batches that are already claimed.
    pub async fn revoked(&self) -> Result<BTreeSet<String>, PoolError> {
        let entries = self.store().list("revoked/").await?;
        let revision = |entry: &Entry| {
            let file = entry.key.strip_prefix("revoked/")?;
            file.strip_suffix(".json").map(str::to_owned)
        };
        Ok(entries.iter().filter_map(revision).collect())
    }

    /// Makes [`Pool::revoked`] return exactly `revisions`, and those that a later release revoked
    /// in a newer format.
    pub async fn set_revoked(&self, revisions: &BTreeSet<String>) -> Result<(), PoolError> {
        let key = |revision: &String| format!("revoked/{revision}.json");
        let stored = self.revoked().await?;
        for revision in revisions.difference(&stored) {
            self.store()
                .put(&key(revision), to_json(ObjectKind::Revocation, &json!({})))
                .await?;
        }
        let lifted = stored.difference(revisions).map(key).collect();
        self.delete_unless_newer(ObjectKind::Revocation, lifted)
            .await
    }
}
