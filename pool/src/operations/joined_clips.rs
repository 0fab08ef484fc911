//! The operations on batches, for a [`Clip`], whose picture is joined to its audio.

use bytes::Bytes;

use super::pool::Pool;
use crate::format::batch_id::BatchId;
use crate::format::error::PoolError;
use crate::format::joined_clip::Clip;
use crate::format::record::ClipRecord;
use crate::keyring::Keyring;

impl Pool {
    /// As [`Pool::write_clips`].
    pub async fn write_batch(
        &self,
        id: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.write_records(id, &records(clips), keys).await
    }

    /// As [`Pool::read_clips`].
    pub async fn read_batch(&self, id: &BatchId, keys: &Keyring) -> Result<Vec<Clip>, PoolError> {
        let records = self.read_records(&id.manifest_key(), id, keys).await?;
        Ok(records.into_iter().map(Clip::from).collect())
    }

    /// As [`Pool::read_used_clips`].
    pub async fn read_used_batch(
        &self,
        id: &BatchId,
        keys: &Keyring,
    ) -> Result<Vec<Clip>, PoolError> {
        let records = self.read_used_records(id, keys).await?;
        Ok(records.into_iter().map(Clip::from).collect())
    }

    /// As [`Pool::return_stored_clips`].
    pub async fn return_clips(
        &self,
        from: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.return_records(from, &records(clips), keys).await
    }

    /// As [`Pool::write_clip_sources`], with one file for each clip that is as long as the clip's.
    pub async fn write_sources(
        &self,
        id: &BatchId,
        wavs: &[Bytes],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.write_source_files(id, wavs, keys).await
    }

    /// As [`Pool::read_clip_sources`].
    pub async fn read_sources(
        &self,
        id: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<Option<Vec<Bytes>>, PoolError> {
        let sizes: Vec<usize> = clips.iter().map(|clip| clip.wav.len()).collect();
        self.read_source_files(id, &sizes, keys).await
    }
}

fn records(clips: &[Clip]) -> Vec<ClipRecord> {
    clips.iter().cloned().map(ClipRecord::from).collect()
}
