use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::batch::{self, from_json, to_json};
use crate::store::{Entry, Store, StoreError, is_unfinished};
use crate::{
    BatchId, Clip, Inventory, Keyring, PoolError, experience, is_hex, random_hex, reports,
};

pub(crate) const MAX_MANIFEST_BYTES: u64 = 4 << 20;
pub(crate) const MAX_AUDIO_BYTES: u64 = 256 << 20;
const OWNER_KEY: &str = "owner.json";
pub(crate) const PARALLEL_REQUESTS: usize = 8;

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

/// The batches, claims and revocations in a store.
#[derive(Clone)]
pub struct Pool {
    store: Arc<dyn Store>,
}

#[derive(Serialize, Deserialize)]
struct Owner {
    owner: String,
}

impl Pool {
    /// Audio with no manifest may belong to a writer that is still at work until it is this old.
    pub const ORPHAN_AGE: SignedDuration = SignedDuration::from_hours(1);

    pub fn new(store: Arc<dyn Store>) -> Self {
        Self { store }
    }

    pub fn store(&self) -> &dyn Store {
        self.store.as_ref()
    }

    /// Checks that the store can be written, and that a claim would have only one winner.
    pub async fn probe(&self) -> Result<(), PoolError> {
        let key = format!("probes/{}", random_hex(8));
        self.store.put(&key, Bytes::from_static(b"1")).await?;
        let overwrote = self.store.create(&key, Bytes::from_static(b"2")).await?;
        self.store.delete(&key).await?;
        if overwrote {
            return Err(StoreError::IgnoresConditions(self.store.location("")).into());
        }
        Ok(())
    }

    /// Marks the store as `owner`'s. Two pools in one place would retire each other's batches.
    pub async fn take_ownership(&self, owner: &str) -> Result<(), PoolError> {
        let marker = to_json(&Owner {
            owner: owner.into(),
        });
        if self.store.create(OWNER_KEY, marker).await? {
            return Ok(());
        }
        let found: Owner = from_json(OWNER_KEY, &self.read(OWNER_KEY, 4096).await?)?;
        if found.owner == owner {
            Ok(())
        } else {
            Err(PoolError::OwnedByAnother(found.owner))
        }
    }

    /// Writes the audio and then the manifest: no manifest, no batch.
    pub async fn write_batch(
        &self,
        id: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let (audio, manifest) = batch::encode(id, clips, keys);
        self.store.put(&id.audio_key(), audio).await?;
        Ok(self.store.put(&id.manifest_key(), manifest).await?)
    }

    /// Reads a batch without claiming it, and verifies every clip.
    pub async fn read_batch(&self, id: &BatchId, keys: &Keyring) -> Result<Vec<Clip>, PoolError> {
        self.read_listed(&id.manifest_key(), id, keys).await
    }

    pub(crate) async fn read_listed(
        &self,
        manifest_key: &str,
        id: &BatchId,
        keys: &Keyring,
    ) -> Result<Vec<Clip>, PoolError> {
        let manifest = self.read(manifest_key, MAX_MANIFEST_BYTES).await?;
        let audio = self.read(&id.audio_key(), MAX_AUDIO_BYTES).await?;
        batch::decode(id, &manifest, audio, keys)
    }

    /// Takes a batch out of stock. Of all callers ever, at most one gets `true` while the batch
    /// exists; read it after claiming, since it may have been deleted since it was listed.
    pub async fn claim(&self, id: &BatchId) -> Result<bool, PoolError> {
        let (key, claim) = (id.claim_key(), to_json(&json!({"token": random_hex(16)})));
        if self.store.create(&key, claim.clone()).await? {
            return Ok(true);
        }
        // If the reply to a winning write was lost, its retry is told that the claim exists.
        Ok(self.store.get(&key, 4096).await? == Some(claim))
    }

    /// Costs one request for each thousand batches, and one for each thousand claims.
    pub async fn inventory(&self) -> Result<Inventory, PoolError> {
        let batches = self.store.list("batches/").await?;
        let claims = self.store.list("claims/").await?;
        let claims: BTreeMap<BatchId, Timestamp> = (claims.iter())
            .filter_map(|entry| Some((BatchId::of_key(&entry.key)?, entry.modified)))
            .collect();
        let mut inventory = Inventory::default();
        for id in batch_ids(&batches) {
            match claims.get(&id) {
                Some(&at) => inventory.claimed.push((id, at)),
                None => inventory.unclaimed.push(id),
            }
        }
        Ok(inventory)
    }

    /// The claim goes last, so that a batch never returns to stock by being half deleted.
    pub async fn delete_batches(&self, ids: &[BatchId]) -> Result<(), PoolError> {
        for key_of in [
            BatchId::manifest_key,
            BatchId::audio_key,
            BatchId::sources_key,
            BatchId::claim_key,
        ] {
            self.delete_keys(ids.iter().map(key_of).collect()).await?;
        }
        Ok(())
    }

    /// Deletes what killed writers and deleters left behind, and says how many objects that was.
    /// Objects that this release does not recognise are left alone.
    pub async fn delete_orphans(&self, now: Timestamp) -> Result<usize, PoolError> {
        let mut entries = self.store.list("batches/").await?;
        // In this order, so that a batch that is retired meanwhile is in one listing or the other.
        entries.extend(self.store.list("retired/").await?);
        let live = batch_ids(&entries);
        for folder in ["audio/", "sources/", "claims/", "probes/"] {
            entries.extend(self.store.list(folder).await?);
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

    /// The revisions that must not be served, even from batches that are already claimed.
    pub async fn revoked(&self) -> Result<BTreeSet<String>, PoolError> {
        let entries = self.store.list("revoked/").await?;
        let revision = |entry: &Entry| {
            let file = entry.key.strip_prefix("revoked/")?;
            file.strip_suffix(".json").map(str::to_owned)
        };
        Ok(entries.iter().filter_map(revision).collect())
    }

    /// Makes [`Pool::revoked`] return exactly `revisions`.
    pub async fn set_revoked(&self, revisions: &BTreeSet<String>) -> Result<(), PoolError> {
        let key = |revision: &String| format!("revoked/{revision}.json");
        let stored = self.revoked().await?;
        for revision in revisions.difference(&stored) {
            self.store.put(&key(revision), to_json(&json!({}))).await?;
        }
        self.delete_keys(stored.difference(revisions).map(key).collect())
            .await
    }

    /// Deletes all that the pool stored, and nothing else that shares its prefix.
    pub async fn delete_all(&self) -> Result<(), PoolError> {
        for folder in FOLDERS {
            let mut listed = keys(self.store.list(folder).await?);
            listed.retain(|key| is_own(key));
            self.delete_keys(listed).await?;
        }
        Ok(self.store.delete(OWNER_KEY).await?)
    }

    pub(crate) async fn delete_keys(&self, keys: Vec<String>) -> Result<(), PoolError> {
        let deletes = stream::iter(keys).map(|key| async move { self.store.delete(&key).await });
        Ok(deletes
            .buffer_unordered(PARALLEL_REQUESTS)
            .try_collect()
            .await?)
    }

    pub(crate) async fn read(&self, key: &str, limit_bytes: u64) -> Result<Bytes, PoolError> {
        let body = self.store.get(key, limit_bytes).await?;
        body.ok_or_else(|| PoolError::Missing(self.store.location(key)))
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

pub(crate) fn batch_ids(entries: &[Entry]) -> BTreeSet<BatchId> {
    entries
        .iter()
        .filter_map(|entry| BatchId::of_key(&entry.key))
        .collect()
}

fn keys(entries: Vec<Entry>) -> Vec<String> {
    entries.into_iter().map(|entry| entry.key).collect()
}
