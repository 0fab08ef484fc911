//! Clips that a gateway claimed and never served go back to stock, as a batch of their own.

use std::time::Duration;

use bytes::Bytes;

use super::batches::records;
use super::pool::Pool;
use crate::format::batch_id::BatchId;
use crate::format::clip::StoredClip;
use crate::format::error::PoolError;
use crate::format::record::ClipRecord;
use crate::format::run::Run;
use crate::keyring::Keyring;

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
    pub async fn return_stored_clips(
        &self,
        from: &BatchId,
        clips: &[StoredClip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.return_records(from, &records(from, clips)?, keys)
            .await
    }

    pub(super) async fn return_records(
        &self,
        from: &BatchId,
        clips: &[ClipRecord],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let (run, count) = (Run::named(RUN), clips.len() as u32);
        let id = BatchId::new(&from.revision, &run, keys, count, from.created)
            .raised_to(clips.iter().map(|clip| clip.format));
        // Sources only inform evaluation, so the clips go back with them or without.
        let carry_sources = async {
            let sources = self.sources_of(from, clips, keys).await?;
            self.write_source_files(&id, &sources, keys).await.ok()
        };
        tokio::time::timeout(SOURCES_TIME, carry_sources).await.ok();
        self.write_records(&id, clips, keys).await
    }

    async fn sources_of(
        &self,
        id: &BatchId,
        some: &[ClipRecord],
        keys: &Keyring,
    ) -> Option<Vec<Bytes>> {
        let all = self.read_used_records(id, keys).await.ok()?;
        let sizes: Vec<usize> = all.iter().map(|clip| clip.file.len()).collect();
        let sources = self.read_source_files(id, &sizes, keys).await.ok()??;
        let source = |clip: &ClipRecord| {
            let index = all.iter().position(|other| other.id == clip.id)?;
            sources.get(index).cloned()
        };
        some.iter().map(source).collect()
    }
}
