//! What replicas must agree on: a map whose entries expire, and whose every operation is atomic.
//!
//! A challenge or a token is good only while its entry exists, so losing state lets nothing through.

mod memory;
mod redis;

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;

use crate::settings::Settings;

/// Another replica's clock may be this far behind.
pub const CLOCK_SKEW: Duration = Duration::from_secs(60);

pub type Id = [u8; 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    UsedPuzzle,
    Challenge,
    Audio,
    Token,
    ClientClips,
    SiteClips,
    Unsolved,
    Recordings,
    Decision,
    History,
}

pub type Key = (Kind, Id);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateError {
    Down,
    Full,
}

pub type Result<T> = std::result::Result<T, StateError>;

#[async_trait]
pub trait State: Send + Sync {
    /// Changes whenever entries may have been lost, or brought back from an old copy.
    fn epoch(&self) -> Result<Arc<str>>;

    /// `false`, and no change, if the key exists.
    async fn create(&self, key: Key, value: Bytes, lifetime: Duration) -> Result<bool>;

    async fn get(&self, key: Key) -> Result<Option<Bytes>>;

    /// Of racing callers, at most one gets the value.
    async fn take(&self, key: Key) -> Result<Option<Bytes>>;

    async fn delete(&self, key: Key) -> Result<()>;

    /// `false` if the key does not exist.
    async fn renew(&self, key: Key, lifetime: Duration) -> Result<bool>;

    /// Replaces a value that is empty, and returns what was there.
    async fn fill(&self, key: Key, value: Bytes) -> Result<Option<Bytes>>;

    /// Returns the new count. A counter's `lifetime` starts when it leaves zero, and it never goes under.
    async fn add(&self, key: Key, change: i32, lifetime: Duration) -> Result<u32>;
}

/// Pools at different `location`s can share a Redis server.
pub async fn open(settings: &Settings, location: &str) -> anyhow::Result<Arc<dyn State>> {
    Ok(match &settings.redis {
        Some(url) => redis::Redis::open(url, settings.redis_ca.clone(), location).await?,
        None => memory::Memory::open(),
    })
}
