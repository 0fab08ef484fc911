use jiff::Timestamp;

use super::batch_id::BatchId;
use super::run::Run;

/// The batches in a store at one moment, oldest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inventory {
    pub unclaimed: Vec<BatchId>,
    /// With the time of each claim.
    pub claimed: Vec<(BatchId, Timestamp)>,
}

impl Inventory {
    /// Unclaimed clips.
    pub fn stock(&self) -> u32 {
        self.unclaimed.iter().map(|batch| batch.clips).sum()
    }

    pub fn batches(&self) -> impl Iterator<Item = &BatchId> {
        self.unclaimed
            .iter()
            .chain(self.claimed.iter().map(|(batch, _)| batch))
    }

    /// The clips that `run` has delivered, claimed or not.
    pub fn delivered_by(&self, run: &Run) -> u32 {
        let own = self.batches().filter(|batch| batch.is_from(run));
        own.map(|batch| batch.clips).sum()
    }
}
