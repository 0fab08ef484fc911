//! Work in progress that must outlive a pod. The generator decides what is in it.

use bytes::Bytes;

use super::pool::Pool;
use super::versions::MAX_WEIGHTS_BYTES;
use crate::digest::sha256_hex;
use crate::format::error::PoolError;

/// One slot for each name, so a training that is never resumed leaves nothing to pile up.
fn key(name: &str) -> String {
    format!("checkpoints/{}.safetensors", &sha256_hex(name)[..12])
}

impl Pool {
    pub async fn write_checkpoint(&self, name: &str, body: Bytes) -> Result<(), PoolError> {
        Ok(self.store().put(&key(name), body).await?)
    }

    pub async fn read_checkpoint(&self, name: &str) -> Result<Option<Bytes>, PoolError> {
        Ok(self.store().get(&key(name), MAX_WEIGHTS_BYTES).await?)
    }

    pub async fn delete_checkpoint(&self, name: &str) -> Result<(), PoolError> {
        Ok(self.store().delete(&key(name)).await?)
    }
}
