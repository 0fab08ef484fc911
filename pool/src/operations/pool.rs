//! The handle on a store, and the steps that every operation shares.

use std::sync::Arc;

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};

use crate::digest::random_hex;
use crate::format::error::PoolError;
use crate::store::{Store, StoreError};

pub(super) const PARALLEL_REQUESTS: usize = 8;

/// The batches, claims and revocations in a store.
#[derive(Clone)]
pub struct Pool {
    store: Arc<dyn Store>,
}

impl Pool {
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

    pub(super) async fn delete_keys(&self, keys: Vec<String>) -> Result<(), PoolError> {
        let deletes = stream::iter(keys).map(|key| async move { self.store.delete(&key).await });
        Ok(deletes
            .buffer_unordered(PARALLEL_REQUESTS)
            .try_collect()
            .await?)
    }

    pub(super) async fn read(&self, key: &str, limit_bytes: u64) -> Result<Bytes, PoolError> {
        let body = self.store.get(key, limit_bytes).await?;
        body.ok_or_else(|| PoolError::Missing(self.store.location(key)))
    }
}
