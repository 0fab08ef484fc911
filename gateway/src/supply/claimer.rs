//! Claims batches ahead of need, and returns what was never served.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use captchapool_pool::store::StoreError;
use captchapool_pool::{BatchId, PoolError, StoredClip};
use futures::{StreamExt, future, stream};
use rand::seq::SliceRandom;
use tokio::time::{sleep, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::{error, info, warn};

use super::newer::NewerBatches;
use super::pools::ServedPool;
use super::scarcity::Peak;
use crate::clock::Clock;
use crate::config::LiveConfig;
use crate::metrics::Metrics;

const PARALLEL_FETCHES: usize = 8;
/// The oldest batches go first, before they expire. Among this many, each replica has its own
/// order, so that they seldom race for one.
const SHUFFLED_BATCHES: usize = 64;
const LISTING_INTERVAL: Duration = Duration::from_secs(30);
const WHILE_EMPTY: Duration = Duration::from_secs(2);
const DEMAND_WINDOW: Duration = Duration::from_secs(1);
/// Finishing a fetch and returning clips each get this, and a pod has 30 s in all.
const STOPPING: Duration = Duration::from_secs(9);

pub struct Claimer {
    served: Arc<ServedPool>,
    config: Arc<LiveConfig>,
    metrics: Arc<Metrics>,
    clock: Clock,
    is_probed: bool,
    /// Unclaimed when last listed. The last is tried first.
    candidates: Vec<BatchId>,
    /// Claimed, and not yet read.
    unread: Vec<BatchId>,
    newer: NewerBatches,
    listed: Option<Instant>,
    peak: Peak,
    /// The clips and bytes of the largest batch so far. A returned one can be tiny.
    batch_size: Option<(usize, usize)>,
    demand: (usize, Instant),
    last_error: String,
}

enum Fetched {
    Clips(Vec<StoredClip>),
    Taken,
    Unread(PoolError),
    Newer(PoolError),
}

impl Claimer {
    pub fn new(
        served: Arc<ServedPool>,
        config: Arc<LiveConfig>,
        metrics: Arc<Metrics>,
        clock: Clock,
    ) -> Self {
        Self {
            is_probed: false,
            candidates: Vec::new(),
            unread: Vec::new(),
            newer: NewerBatches::new(&served.settings.name),
            listed: None,
            peak: Peak::default(),
            batch_size: None,
            demand: (0, clock.instant()),
            last_error: String::new(),
            served,
            config,
            metrics,
            clock,
        }
    }

    /// Nothing is claimed from a store that might let two claims win.
    pub async fn probe(&mut self) -> Result<(), PoolError> {
        if !self.is_probed {
            self.served.pool.probe().await?;
            self.is_probed = true;
        }
        Ok(())
    }

    pub async fn run(mut self, stop: CancellationToken) -> Result<()> {
        let served = Arc::clone(&self.served);
        let buffer = &served.buffer;
        loop {
            let rest = {
                let mut round = std::pin::pin!(self.round());
                tokio::select! {
                    rest = &mut round => rest,
                    // A batch that is dropped between its claim and its reading would be lost.
                    () = stop.cancelled() => break drop(timeout(STOPPING, round).await),
                }
            };
            let Some(rest) = rest else { continue };
            buffer.mark_filled();
            tokio::select! {
                () = sleep(rest) => {}
                () = buffer.asked.notified(), if self.last_error.is_empty() => {}
                () = stop.cancelled() => break,
            }
        }
        let returned = timeout(STOPPING, self.give_back()).await;
        (returned.context("the store is too slow").flatten()).context("unserved clips were lost")
    }

    /// How long to rest, if there is nothing more to do.
    async fn round(&mut self) -> Option<Duration> {
        let result = self.fetch_if_low().await;
        let has_more = result.is_ok() && !self.candidates.is_empty();
        self.served.buffer.is_more_coming.store(has_more, Relaxed);
        let error = (result.as_ref().err().map(ToString::to_string)).unwrap_or_default();
        if !error.is_empty() && error != self.last_error {
            warn!(
                "cannot fetch clips of {}: {error}",
                self.served.settings.name
            );
        }
        self.last_error = error;
        (!matches!(result, Ok(true))).then_some(DEMAND_WINDOW)
    }

    /// Whether it tried for a batch.
    async fn fetch_if_low(&mut self) -> Result<bool> {
        let wanted = self.batches_wanted();
        let is_out = wanted > 0 && self.candidates.is_empty();
        let interval = if is_out {
            WHILE_EMPTY
        } else {
            LISTING_INTERVAL
        };
        if self.since_listing().is_none_or(|age| age >= interval) {
            timeout(LISTING_INTERVAL, self.list())
                .await
                .context("the store is too slow")??;
        }
        let fresh = wanted
            .saturating_sub(self.unread.len())
            .min(self.candidates.len());
        let mut batches: Vec<_> = self.unread.drain(..).map(|id| (id, true)).collect();
        let chosen = self.candidates.split_off(self.candidates.len() - fresh);
        batches.extend(chosen.into_iter().map(|id| (id, false)));
        let fetches = batches.iter().map(|(id, is_ours)| self.fetch(id, *is_ours));
        let results = future::join_all(fetches).await;

        let mut outcome = Ok(!batches.is_empty());
        for ((id, _), result) in batches.into_iter().zip(results) {
            match result {
                Ok(Fetched::Clips(clips)) => self.hold(id, clips),
                Ok(Fetched::Taken) => {}
                Ok(Fetched::Newer(error)) => self.newer.add(id, &error),
                Ok(Fetched::Unread(error)) => {
                    self.unread.push(id);
                    outcome = Err(error.into());
                }
                Err(error) => outcome = Err(error.into()),
            }
        }
        outcome
    }

    /// Enough for a whole batch in reserve, or two seconds of demand if that is more.
    fn batches_wanted(&mut self) -> usize {
        let buffer = &self.served.buffer;
        if self.clock.elapsed(self.demand.1) >= DEMAND_WINDOW {
            self.demand = (buffer.demand.swap(0, Relaxed), self.clock.instant());
        }
        let (clips, bytes) = self.batch_size.unwrap_or((1, usize::MAX));
        let demand = self.demand.0.max(buffer.demand.load(Relaxed));
        let reserve = clips.max(2 * demand) + 1;
        let short = reserve.saturating_sub(buffer.count()).div_ceil(clips);
        (short.min(buffer.room_bytes().div_ceil(bytes))).min(PARALLEL_FETCHES)
    }

    fn since_listing(&self) -> Option<Duration> {
        self.listed.map(|at| self.clock.elapsed(at))
    }

    async fn list(&mut self) -> Result<(), PoolError> {
        self.probe().await?;
        let (buffer, config) = (&self.served.buffer, self.config.get());
        // Only ever adds, since this reply may be older than the watcher's last.
        buffer.revoke(self.served.pool.revoked().await?);
        let inventory = self.served.pool.full_inventory().await?;
        let mut batches = self.newer.readable(inventory);
        batches.retain(|batch| !buffer.is_revoked(&batch.revision));
        let listed = batches.len();
        batches.retain(|batch| batch.opens_with(&config.keys[self.served.index]));
        if self.listed.is_none() && batches.len() < listed {
            warn!(
                "{} batches were sealed with other keys; check --keys",
                listed - batches.len()
            );
        }
        let stock = batches.iter().map(|batch| batch.clips).sum();
        let since = self.since_listing();
        self.listed = Some(self.clock.instant());
        let scarcity = self.peak.scarcity(stock, since.unwrap_or_default());
        buffer.scarcity.store(scarcity, Relaxed);
        (batches.chunks_mut(SHUFFLED_BATCHES)).for_each(|some| some.shuffle(&mut rand::rng()));
        batches.reverse();
        self.candidates = batches;
        Ok(())
    }

    async fn fetch(&self, id: &BatchId, is_ours: bool) -> Result<Fetched, PoolError> {
        if self.served.buffer.is_revoked(&id.revision) {
            return Ok(Fetched::Taken);
        }
        if !is_ours && self.newer.must_read_before_claiming() {
            match self.read(id).await {
                Err(error @ PoolError::NewerFormat { .. }) => return Ok(Fetched::Newer(error)),
                Err(PoolError::Store(error)) if error.is_transient() => return Err(error.into()),
                _ => {}
            }
        }
        if !is_ours && !self.served.pool.claim(id).await? {
            return Ok(Fetched::Taken);
        }
        match self.read(id).await {
            Ok(clips) => Ok(Fetched::Clips(clips)),
            Err(PoolError::Missing(_)) => Ok(Fetched::Taken),
            Err(error @ PoolError::NewerFormat { .. }) => Ok(Fetched::Newer(error)),
            Err(
                error @ (PoolError::Damaged { .. }
                | PoolError::Key(_)
                | PoolError::Store(StoreError::TooLarge { .. })),
            ) => {
                error!("passing over batch {id}: {error}");
                Err(error)
            }
            // The next batch would fail too, and claiming on would empty the pool.
            Err(error) => Ok(Fetched::Unread(error)),
        }
    }

    async fn read(&self, id: &BatchId) -> Result<Vec<StoredClip>, PoolError> {
        let keys = &self.config.get().keys[self.served.index];
        self.served.pool.read_clips(id, keys).await
    }

    fn hold(&mut self, id: BatchId, clips: Vec<StoredClip>) {
        let bytes: usize = clips.iter().map(StoredClip::size_bytes).sum();
        self.batch_size = self
            .batch_size
            .max(Some((clips.len().max(1), bytes.max(1))));
        self.metrics.introduce(&self.served.settings, &id.revision);
        self.served.buffer.add(id, clips);
    }

    async fn give_back(&mut self) -> Result<()> {
        let deadline = tokio::time::Instant::now() + STOPPING / 4;
        for id in std::mem::take(&mut self.unread) {
            if let Ok(Ok(Fetched::Clips(clips))) = timeout_at(deadline, self.fetch(&id, true)).await
            {
                self.hold(id, clips);
            }
        }
        let (mut held, config) = (self.served.buffer.take_all(), self.config.get());
        held.sort_by(|a, b| a.claim.batch.cmp(&b.claim.batch));
        let (pool, keys) = (&self.served.pool, &config.keys[self.served.index]);
        let mut returns = Vec::new();
        for some in held.chunk_by(|a, b| a.claim.batch == b.claim.batch) {
            let clips: Vec<StoredClip> = some.iter().map(|held| held.clip.clone()).collect();
            returns.push(async move {
                pool.return_stored_clips(&some[0].claim.batch, &clips, keys)
                    .await
            });
        }
        let results: Vec<_> = stream::iter(returns)
            .buffer_unordered(PARALLEL_FETCHES)
            .collect()
            .await;
        results.into_iter().collect::<Result<(), _>>()?;
        info!("returned {} unserved clips to stock", held.len());
        Ok(())
    }
}
