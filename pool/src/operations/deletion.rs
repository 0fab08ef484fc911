//! Deleting orphans, and deleting a whole pool. Both must tell a pool's objects from any others.

use jiff::{SignedDuration, Timestamp};

use super::batches::batch_ids;
use super::owner::OWNER_KEY;
use super::pool::Pool;
use super::{experience, reports};
use crate::digest::is_hex;
use crate::format::batch_id::BatchId;
use crate::format::error::PoolError;
use crate::store::{Entry, is_unfinished};

/// Every folder that a pool writes, manifests first.
const FOLDERS: [&str; 13] = [
    "batches/",
    "retired/",
    "audio/",
    "sources/",
    "reports/",
    "models/",
    "checkpoints/",
    "claims/",
    "revoked/",
    "runs/",
    "recordings/",
    "difficulty/",
    "probes/",
];

impl Pool {
    /// Audio with no manifest may belong to a writer that is still at work until it is this old.
    pub const ORPHAN_AGE: SignedDuration = SignedDuration::from_hours(1);

    /// Deletes what killed writers and deleters left behind, and says how many objects that was.
    /// Objects that this release does not recognise are left alone.
    pub async fn delete_orphans(&self, now: Timestamp) -> Result<usize, PoolError> {
        let mut entries = self.store().list("batches/").await?;
        // In this order, so that a batch that is retired meanwhile is in one listing or the other.
        entries.extend(self.store().list("retired/").await?);
        let live = batch_ids(&entries);
        for folder in ["audio/", "sources/", "claims/", "probes/"] {
            entries.extend(self.store().list(folder).await?);
        }
        entries.retain(|entry| {
            let is_stray = match BatchId::of_key(&entry.key) {
                Some(id) => !live.contains(&id),
                None => is_own(&entry.key) || is_unfinished(&entry.key),
            };
            is_stray && now.duration_since(entry.modified) >= Self::ORPHAN_AGE
        });
        let count = entries.len();
        self.delete_keys(keys(entries)).await?;
        Ok(count)
    }

    /// Deletes all that the pool stored, and nothing else that shares its prefix.
    pub async fn delete_all(&self) -> Result<(), PoolError> {
        for folder in FOLDERS {
            let mut listed = keys(self.store().list(folder).await?);
            listed.retain(|key| is_own(key));
            self.delete_keys(listed).await?;
        }
        Ok(self.store().delete(OWNER_KEY).await?)
    }
}

/// Whether a pool wrote `key`. A team may well keep its corpus in `audio/` or `recordings/`.
fn is_own(key: &str) -> bool {
    let (folder, file) = key.split_once('/').unwrap_or_default();
    let (name, extension) = file.split_once('.').unwrap_or((file, ""));

    match (folder, extension) {
        ("probes", "") => is_hex(name, 16),
        ("revoked" | "models", "json") | ("checkpoints", "safetensors") => is_hex(name, 12),
        ("models", "safetensors") => is_hex(name, 64),
        ("difficulty", _) => experience::number_of(key).is_some(),
        ("reports", _) => reports::kind_of(key).is_some(),
        ("runs", "json") => name
            .split_once('-')
            .is_some_and(|(revision, _)| is_hex(revision, 12)),
        ("recordings", "json") => name == "salt",
        ("recordings", nth) => is_hex(name, 32) && nth.parse::<u32>().is_ok(),
        _ => BatchId::of_key(key).is_some(),
    }
}

fn keys(entries: Vec<Entry>) -> Vec<String> {
    entries.into_iter().map(|entry| entry.key).collect()
}
