//! Tuned models. A version's id is the hash of all that it is, so it cannot change unnoticed.

use bytes::Bytes;
use jiff::Timestamp;

use super::pool::Pool;
use crate::digest::{is_hex, sha256_hex};
use crate::format::error::PoolError;
use crate::format::json::{from_json, to_json_in};
use crate::format::kind::ObjectKind;
use crate::format::model_version::{ModelVersion, Role, TunedModel};

/// The most that S3 takes in one PUT.
pub(super) const MAX_WEIGHTS_BYTES: u64 = 5 << 30;
const MAX_VERSION_BYTES: u64 = 1 << 20;

#[derive(Default)]
struct Versions {
    readable: Vec<(String, ModelVersion)>,
    has_newer: bool,
}

impl Pool {
    /// Returns the checksum by which a version names these weights.
    pub async fn write_weights(&self, weights: Bytes) -> Result<String, PoolError> {
        let sha256 = sha256_hex(&weights);
        self.store().put(&weights_key(&sha256), weights).await?;
        Ok(sha256)
    }

    pub async fn read_weights(&self, model: &TunedModel) -> Result<Bytes, PoolError> {
        let key = weights_key(&model.sha256);
        if !is_hex(&model.sha256, 64) {
            return Err(PoolError::damaged(&key, "that is no checksum"));
        }
        let weights = self.read(&key, MAX_WEIGHTS_BYTES).await?;
        if sha256_hex(&weights) != model.sha256 {
            return Err(PoolError::damaged(&key, "it fails its checksum"));
        }
        Ok(weights)
    }

    /// Returns the version's id.
    pub async fn write_version(&self, version: &ModelVersion) -> Result<String, PoolError> {
        let body = to_json_in(version.format(), version);
        let id = version_id(&body);
        self.store().create(&version_key(&id), body).await?;
        Ok(id)
    }

    pub async fn read_version(&self, id: &str) -> Result<ModelVersion, PoolError> {
        let key = version_key(id);
        let unknown = || PoolError::UnknownVersion(id.to_owned());
        if !is_hex(id, 12) {
            return Err(unknown());
        }
        let body = self.store().get(&key, MAX_VERSION_BYTES).await?;
        let body = body.ok_or_else(unknown)?;
        if version_id(&body) != id {
            return Err(PoolError::damaged(&key, "it has been changed"));
        }
        from_json(ObjectKind::ModelVersion, &key, &body)
    }

    /// Every version that this release reads, with its id, oldest first.
    pub async fn versions(&self) -> Result<Vec<(String, ModelVersion)>, PoolError> {
        Ok(self.list_versions().await?.readable)
    }

    async fn list_versions(&self) -> Result<Versions, PoolError> {
        let mut versions = Versions::default();
        for entry in self.store().list("models/").await? {
            let file = entry.key.strip_prefix("models/");
            let id = file.and_then(|file| file.strip_suffix(".json"));
            if let Some(id) = id.filter(|id| is_hex(id, 12)) {
                match self.read_version(id).await {
                    Err(PoolError::NewerFormat { .. }) => versions.has_newer = true,
                    read => versions.readable.push((id.to_owned(), read?)),
                }
            }
        }
        versions
            .readable
            .sort_by_key(|(_, version)| version.created_at);
        Ok(versions)
    }

    /// Stores a model that was trained from nothing on `examples`, and returns its version's id.
    pub async fn write_model(
        &self,
        role: Role,
        base: &str,
        examples: usize,
        weights: Bytes,
    ) -> Result<String, PoolError> {
        let model = TunedModel {
            base: base.to_owned(),
            sha256: self.write_weights(weights).await?,
            sealed_with: None,
        };
        let version = ModelVersion {
            role,
            parent: None,
            models: vec![model],
            batches: Vec::new(),
            clips: examples as u32,
            epochs: 1,
            created_at: Timestamp::now(),
        };
        self.write_version(&version).await
    }

    /// The id of the newest version that [`Pool::write_model`] stored with this role and base.
    pub async fn newest_model(&self, role: Role, base: &str) -> Result<Option<String>, PoolError> {
        let suits = |(_, version): &(String, ModelVersion)| {
            version.role == role && version.models.iter().any(|model| model.base == base)
        };
        let newest = self.versions().await?.into_iter().rfind(suits);
        Ok(newest.map(|(id, _)| id))
    }

    /// The weights of a version that must have this role.
    pub async fn read_model(&self, role: Role, id: &str) -> Result<Bytes, PoolError> {
        let version = self.read_version(id).await?;
        match version.models.first().filter(|_| version.role == role) {
            Some(model) => self.read_weights(model).await,
            None => Err(PoolError::WrongRole(id.to_owned(), role)),
        }
    }

    /// Deletes versions, and the weights that no remaining version shares. A version in a newer
    /// format stays, and so do all weights, since it may share any of them.
    pub async fn delete_versions(&self, ids: &[String]) -> Result<(), PoolError> {
        let versions = self.list_versions().await?;
        let (gone, kept): (Vec<_>, Vec<_>) =
            (versions.readable.into_iter()).partition(|(id, _)| ids.contains(id));
        let is_shared = |model: &&TunedModel| {
            versions.has_newer || kept.iter().any(|(_, v)| v.models.contains(model))
        };
        let models = gone.iter().flat_map(|(_, version)| &version.models);
        let weights = models.filter(|model| !is_shared(model) && is_hex(&model.sha256, 64));
        let weights = weights.map(|model| weights_key(&model.sha256)).collect();
        self.delete_keys(gone.iter().map(|(id, _)| version_key(id)).collect())
            .await?;
        self.delete_keys(weights).await
    }
}

fn version_id(body: &[u8]) -> String {
    sha256_hex(body)[..12].to_owned()
}

fn version_key(id: &str) -> String {
    format!("models/{id}.json")
}

fn weights_key(sha256: &str) -> String {
    format!("models/{sha256}.safetensors")
}
