//! Deleting orphans, and deleting a whole pool. Both must tell a pool's objects from any others.

use jiff::{SignedDuration, Timestamp};

use super::batches::batch_ids;
use super::owner::OWNER_KEY;
use super::pool::Pool;
use super::slots::is_slot;
use super::{experience, ledger, reports};
use crate::digest::is_hex;
use crate::format::batch_id::BatchId;
use crate::format::error::PoolError;
use crate::format::kind::ObjectKind;
use crate::store::{Entry, is_unfinished};

/// Every folder that a pool writes, manifests first.
const FOLDERS: [&str; 14] = [
    "batches/",
    "retired/",
    "audio/",
    "sources/",
    "reports/",
    "models/",
    "checkpoints/",
    "transcripts/",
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

    /// Deletes all that the pool stored, and nothing else that shares its prefix. What is newer than
    /// this release stays, with all that it may need.
    pub async fn delete_all(&self) -> Result<(), PoolError> {
        for folder in FOLDERS {
            let mut listed = keys(self.store().list(folder).await?);
            listed.retain(|key| is_own(key));
            let stamped = |key: &String| Some((stamped_kind(key)?, key.clone()));
            let newer = self
                .newer_among(listed.iter().filter_map(stamped).collect())
                .await?;
            listed.retain(|key| !newer.iter().any(|newer| is_part_of(key, newer)));
            self.delete_keys(listed).await?;
        }
        self.delete_unless_newer(ObjectKind::Owner, vec![OWNER_KEY.into()])
            .await
    }
}

/// The kind of one of a pool's objects, if only its body tells its format.
fn stamped_kind(key: &str) -> Option<ObjectKind> {
    match key.strip_suffix(".json")?.split_once('/')?.0 {
        "reports" => reports::kind_of(key),
        "models" => Some(ObjectKind::ModelVersion),
        "revoked" => Some(ObjectKind::Revocation),
        "runs" => Some(ObjectKind::Run),
        "recordings" => Some(ObjectKind::Ledger),
        "difficulty" => Some(ObjectKind::Experience),
        _ => None,
    }
}

/// Whether the object `whole` is `key`, or may need it. Both are in one folder.
fn is_part_of(key: &str, whole: &str) -> bool {
    key == whole
        || key == reports::page_key(whole)
        || whole == ledger::SALT_KEY
        || key.ends_with(".safetensors")
}

/// Whether a pool wrote `key`. A team may well keep its corpus in `audio/` or `recordings/`.
fn is_own(key: &str) -> bool {
    let (folder, file) = key.split_once('/').unwrap_or_default();
    let (name, extension) = file.split_once('.').unwrap_or((file, ""));

    match (folder, extension) {
        ("probes", "") => is_hex(name, 16),
        ("revoked" | "models", "json") => is_hex(name, 12),
        ("checkpoints", "safetensors") => is_slot(ObjectKind::Checkpoint, name),
        ("transcripts", "json") => is_slot(ObjectKind::Transcripts, name),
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
