//! Clips that a gateway claimed and never served go back to stock, as a batch of their own.

use std::time::Duration;

use bytes::Bytes;

use crate::{BatchId, Clip, Keyring, Pool, PoolError, Run};

/// Not the run that made them, which would then be credited with them twice.
const RUN: &str = "returned";
const SOURCES_TIME: Duration = Duration::from_secs(2);

impl BatchId {
    /// Whether its clips are also in a batch that has left the stock.
    pub fn is_returned(&self) -> bool {
        self.is_from(&Run::named(RUN))
    }
}

impl Pool {
    /// Restocks `clips` of the claimed batch `from`, with their revision and their age. Whatever the
    /// result, the caller must never serve them: a write can fail and still have happened.
    pub async fn return_clips(
        &self,
        from: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let (run, count) = (Run::named(RUN), clips.len() as u32);
        let id = BatchId::new(&from.revision, &run, keys, count, from.created);
        // Sources only inform evaluation, so the clips go back with them or without.
        let carry_sources = async {
            let sources = self.sources_of(from, clips, keys).await?;
            self.write_sources(&id, &sources, keys).await.ok()
        };
        tokio::time::timeout(SOURCES_TIME, carry_sources).await.ok();
        self.write_batch(&id, clips, keys).await
    }

    async fn sources_of(&self, id: &BatchId, some: &[Clip], keys: &Keyring) -> Option<Vec<Bytes>> {
        let all = self.read_used_batch(id, keys).await.ok()?;
        let sources = self.read_sources(id, &all, keys).await.ok()??;
        let source = |clip: &Clip| {
            let index = all.iter().position(|other| other.id == clip.id)?;
            sources.get(index).cloned()
        };
        some.iter().map(source).collect()
    }
}
