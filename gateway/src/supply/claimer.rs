//! Claims batches ahead of need, follows revocations, and returns what was never served.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use captchapool_pool::store::StoreError;
use captchapool_pool::{BatchId, Clip, PoolError};
use futures::{StreamExt, future, stream};
use rand::seq::SliceRandom;
use tokio::time::{sleep, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::{error, info, warn};

use crate::Gateway;
use crate::pools::Served;
use crate::work::Peak;

const PARALLEL_FETCHES: usize = 8;
/// The oldest batches go first, before they expire. Among this many, each replica has its own
/// order, so that they seldom race for one.
const SHUFFLED_BATCHES: usize = 64;
const LISTING_INTERVAL: Duration = Duration::from_secs(30);
const WHILE_EMPTY: Duration = Duration::from_secs(2);
const DEMAND_WINDOW: Duration = Duration::from_secs(1);
/// One wait and two slow listings fit in the 10 s within which a revocation must bite.
const REVOCATION_INTERVAL: Duration = Duration::from_secs(3);
/// Finishing a fetch and returning clips each get this, and a pod has 30 s in all.
const STOPPING: Duration = Duration::from_secs(9);

pub struct Supply {
    gateway: Arc<Gateway>,
    /// Of its pool, among the gateway's.
    index: usize,
    is_probed: bool,
    /// Unclaimed when last listed. The last is tried first.
    candidates: Vec<BatchId>,
    /// Claimed, and not yet read.
    unread: Vec<BatchId>,
    listed: Option<Instant>,
    peak: Peak,
    /// The clips and bytes of the largest batch so far. A returned one can be tiny.
    batch_size: Option<(usize, usize)>,
    demand: (usize, Instant),
    complaint: String,
}

enum Fetched {
    Clips(Vec<Clip>),
    Taken,
    Unread(PoolError),
}

impl Supply {
    pub fn new(gateway: Arc<Gateway>, index: usize) -> Self {
        Self {
            gateway,
            index,
            is_probed: false,
            candidates: Vec::new(),
            unread: Vec::new(),
            listed: None,
            peak: Peak::default(),
            batch_size: None,
            demand: (0, Instant::now()),
            complaint: String::new(),
        }
    }

    fn served(&self) -> &Served {
        &self.gateway.pools[self.index]
    }

    /// Nothing is claimed from a store that might let two claims win.
    pub async fn probe(&mut self) -> Result<(), PoolError> {
        if !self.is_probed {
            self.served().pool.probe().await?;
            self.is_probed = true;
        }
        Ok(())
    }

    pub async fn run(mut self, stop: CancellationToken) -> Result<()> {
        let gateway = Arc::clone(&self.gateway);
        let shelf = &gateway.pools[self.index].shelf;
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
            shelf.mark_filled();
            tokio::select! {
                () = sleep(rest) => {}
                () = shelf.asked.notified(), if self.complaint.is_empty() => {}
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
        self.served().shelf.is_more_coming.store(has_more, Relaxed);
        let complaint = (result.as_ref().err().map(ToString::to_string)).unwrap_or_default();
        if !complaint.is_empty() && complaint != self.complaint {
            warn!(
                "cannot fetch clips of {}: {complaint}",
                self.served().settings.name
            );
        }
        self.complaint = complaint;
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
        if self.listed.is_none_or(|at| at.elapsed() >= interval) {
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
                Ok(Fetched::Clips(clips)) => self.shelve(id, clips),
                Ok(Fetched::Taken) => {}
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
        let shelf = &self.gateway.pools[self.index].shelf;
        if self.demand.1.elapsed() >= DEMAND_WINDOW {
            self.demand = (shelf.demand.swap(0, Relaxed), Instant::now());
        }
        let (clips, bytes) = self.batch_size.unwrap_or((1, usize::MAX));
        let demand = self.demand.0.max(shelf.demand.load(Relaxed));
        let reserve = clips.max(2 * demand) + 1;
        let short = reserve.saturating_sub(shelf.count()).div_ceil(clips);
        (short.min(shelf.room_bytes().div_ceil(bytes))).min(PARALLEL_FETCHES)
    }

    async fn list(&mut self) -> Result<(), PoolError> {
        self.probe().await?;
        let (shelf, config) = (
            &self.gateway.pools[self.index].shelf,
            self.gateway.config.get(),
        );
        // Only ever adds, since this reply may be older than the watcher's last.
        shelf.revoke(self.served().pool.revoked().await?);
        let mut batches = self.served().pool.inventory().await?.unclaimed;
        batches.retain(|batch| !shelf.is_revoked(&batch.revision));
        let listed = batches.len();
        batches.retain(|batch| batch.opens_with(&config.keys[self.index]));
        if self.listed.is_none() && batches.len() < listed {
            warn!(
                "{} batches were sealed with other keys; check --keys",
                listed - batches.len()
            );
        }
        let stock = batches.iter().map(|batch| batch.clips).sum();
        let since = self.listed.replace(Instant::now()).map(|at| at.elapsed());
        let scarcity = self.peak.scarcity(stock, since.unwrap_or_default());
        shelf.scarcity.store(scarcity, Relaxed);
        (batches.chunks_mut(SHUFFLED_BATCHES)).for_each(|some| some.shuffle(&mut rand::rng()));
        batches.reverse();
        self.candidates = batches;
        Ok(())
    }

    async fn fetch(&self, id: &BatchId, is_ours: bool) -> Result<Fetched, PoolError> {
        let is_revoked = self.served().shelf.is_revoked(&id.revision);
        if is_revoked || !(is_ours || self.served().pool.claim(id).await?) {
            return Ok(Fetched::Taken);
        }
        Ok(
            match self
                .served()
                .pool
                .read_batch(id, &self.gateway.config.get().keys[self.index])
                .await
            {
                Ok(clips) => Fetched::Clips(clips),
                Err(PoolError::Missing(_)) => Fetched::Taken,
                Err(
                    error @ (PoolError::Damaged { .. }
                    | PoolError::Key(_)
                    | PoolError::Store(StoreError::TooLarge { .. })),
                ) => {
                    error!("passing over batch {id}: {error}");
                    return Err(error);
                }
                // The next batch would fail too, and claiming on would empty the pool.
                Err(error) => Fetched::Unread(error),
            },
        )
    }

    fn shelve(&mut self, id: BatchId, clips: Vec<Clip>) {
        let bytes: usize = clips.iter().map(|clip| clip.wav.len()).sum();
        self.batch_size = self
            .batch_size
            .max(Some((clips.len().max(1), bytes.max(1))));
        self.gateway.metrics.introduce(self.served(), &id.revision);
        self.served().shelf.stock(id, clips);
    }

    async fn give_back(&mut self) -> Result<()> {
        let deadline = tokio::time::Instant::now() + STOPPING / 4;
        for id in std::mem::take(&mut self.unread) {
            if let Ok(Ok(Fetched::Clips(clips))) = timeout_at(deadline, self.fetch(&id, true)).await
            {
                self.shelve(id, clips);
            }
        }
        let (mut held, config) = (self.served().shelf.take_all(), self.gateway.config.get());
        held.sort_by(|a, b| a.claim.batch.cmp(&b.claim.batch));
        let (pool, keys) = (&self.served().pool, &config.keys[self.index]);
        let mut returns = Vec::new();
        for some in held.chunk_by(|a, b| a.claim.batch == b.claim.batch) {
            let clips: Vec<Clip> = some.iter().map(|held| held.clip.clone()).collect();
            returns
                .push(async move { pool.return_clips(&some[0].claim.batch, &clips, keys).await });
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

/// By itself, so that a slow fetch cannot hold up a revocation.
pub async fn watch_revocations(gateway: Arc<Gateway>, index: usize) {
    let Served {
        pool,
        shelf,
        store_up,
        ..
    } = &gateway.pools[index];
    loop {
        let listed = timeout(REVOCATION_INTERVAL, pool.revoked()).await;
        let revoked = listed.ok().and_then(Result::ok);
        store_up.set(revoked.is_some().into());
        if let Some(revoked) = revoked {
            shelf.set_revoked(revoked);
        }
        sleep(REVOCATION_INTERVAL).await;
    }
}
