//! A folder store that counts the requests that S3 would get, one for each call.

use std::io::Write;

use async_trait::async_trait;
use bytes::Bytes;
use captchapool_pool::store::{Entry, FolderStore, Store, StoreError};
use parking_lot::Mutex;
use tempfile::TempDir;

use super::requests::Requests;

pub struct CountingStore {
    inner: FolderStore,
    counts: Mutex<Requests>,
    _folder: TempDir,
}

impl Default for CountingStore {
    fn default() -> Self {
        let folder = TempDir::new().unwrap();
        Self {
            inner: FolderStore::new(folder.path()),
            counts: Mutex::default(),
            _folder: folder,
        }
    }
}

impl CountingStore {
    /// The requests since the last call.
    pub fn take(&self) -> Requests {
        std::mem::take(&mut self.counts.lock())
    }
}

#[async_trait]
impl Store for CountingStore {
    fn location(&self, key: &str) -> String {
        self.inner.location(key)
    }

    async fn put(&self, key: &str, body: Bytes) -> Result<(), StoreError> {
        self.counts.lock().put += 1;
        self.inner.put(key, body).await
    }

    async fn create(&self, key: &str, body: Bytes) -> Result<bool, StoreError> {
        self.counts.lock().put += 1;
        self.inner.create(key, body).await
    }

    async fn get(&self, key: &str, limit_bytes: u64) -> Result<Option<Bytes>, StoreError> {
        self.counts.lock().get += 1;
        self.inner.get(key, limit_bytes).await
    }

    async fn download(&self, key: &str, to: &mut (dyn Write + Send)) -> Result<bool, StoreError> {
        self.counts.lock().get += 1;
        self.inner.download(key, to).await
    }

    async fn list(&self, folder: &str) -> Result<Vec<Entry>, StoreError> {
        self.counts.lock().list += 1;
        self.inner.list(folder).await
    }

    async fn delete(&self, key: &str) -> Result<(), StoreError> {
        self.counts.lock().delete += 1;
        self.inner.delete(key).await
    }
}
