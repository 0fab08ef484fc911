//! Batches that a later release wrote. A claim cannot be undone, so they are left for a gateway
//! that can read them.

use std::collections::BTreeSet;
use std::fmt::Display;

use captchapool_pool::{BatchId, FullInventory, PoolError};
use tracing::warn;

pub struct NewerBatches {
    pool_name: String,
    /// Those that a listing shows like any other, and that only reading gave away.
    found: BTreeSet<BatchId>,
    has_found_any: bool,
    has_warned: bool,
}

impl NewerBatches {
    pub fn new(pool_name: &str) -> Self {
        Self {
            pool_name: pool_name.into(),
            found: BTreeSet::new(),
            has_found_any: false,
            has_warned: false,
        }
    }

    /// The unclaimed batches that are not known to be newer.
    pub fn readable(&mut self, inventory: FullInventory) -> Vec<BatchId> {
        if let Some(batch) = inventory.newer.first() {
            let (name, format) = (&batch.name, batch.format);
            self.warn_once(format!("{name} has format {format}; upgrade it"));
        }
        let unclaimed = inventory.readable.unclaimed;
        let is_found = |id: &BatchId| self.found.contains(id);
        let (found, readable): (Vec<_>, _) = unclaimed.into_iter().partition(is_found);
        self.found = found.into_iter().collect();
        readable
    }

    pub fn add(&mut self, id: BatchId, error: &PoolError) {
        self.found.insert(id);
        self.has_found_any = true;
        self.warn_once(error);
    }

    /// Where one batch turned out newer, any other may. Reading twice costs less than the pool.
    pub fn must_read_before_claiming(&self) -> bool {
        self.has_found_any
    }

    fn warn_once(&mut self, reason: impl Display) {
        if !std::mem::replace(&mut self.has_warned, true) {
            let pool = &self.pool_name;
            warn!("leaving alone the batches of {pool} that are newer than this gateway: {reason}");
        }
    }
}
