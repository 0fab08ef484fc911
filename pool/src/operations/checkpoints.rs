//! Work in progress that must outlive a pod. The generator decides what is in it.

use bytes::Bytes;

use super::pool::Pool;
use super::versions::MAX_WEIGHTS_BYTES;
use crate::digest::{is_hex, sha256_hex};
use crate::format::error::PoolError;
use crate::format::kind::{ObjectKind, name_with_format, split_format};

/// One slot for each name, so a training that is never resumed leaves nothing to pile up. Each
/// format has its own, so that no release overwrites what it cannot resume.
fn key(name: &str) -> String {
    let slot = name_with_format(&sha256_hex(name)[..12], ObjectKind::Checkpoint.format());
    format!("checkpoints/{slot}.safetensors")
}

/// Whether this release, or an earlier one, could have a checkpoint of this file name.
pub(super) fn is_slot(name: &str) -> bool {
    let (hash, format) = split_format(name);
    is_hex(hash, 12) && format <= ObjectKind::Checkpoint.format()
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
