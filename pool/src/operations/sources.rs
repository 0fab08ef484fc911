//! The clean speech that a batch was made from. It would give every answer away, so it is sealed.

use bytes::Bytes;

use super::batches::MAX_AUDIO_BYTES;
use super::pool::Pool;
use crate::format::batch_id::BatchId;
use crate::format::clip::{ClipSource, StoredClip};
use crate::format::error::PoolError;
use crate::format::json::{from_json, to_json_in};
use crate::format::kind::ObjectKind;
use crate::format::record::join;
use crate::keyring::Keyring;

impl Pool {
    /// One source for each clip, in the batch's order. Write them before the batch, which makes
    /// both visible.
    pub async fn write_clip_sources(
        &self,
        id: &BatchId,
        sources: &[ClipSource],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let file = |source: &ClipSource| join(&source.audio, source.picture.as_ref());
        let files: Vec<Bytes> = sources.iter().map(file).collect();
        self.write_source_files(id, &files, keys).await
    }

    /// The sources of a batch's `clips`, or `None` if it was stored without them.
    pub async fn read_clip_sources(
        &self,
        id: &BatchId,
        clips: &[StoredClip],
        keys: &Keyring,
    ) -> Result<Option<Vec<ClipSource>>, PoolError> {
        let sizes: Vec<usize> = clips.iter().map(StoredClip::size_bytes).collect();
        let files = self.read_source_files(id, &sizes, keys).await?;
        let source = |(mut file, clip): (Bytes, &StoredClip)| ClipSource {
            audio: file.split_to(clip.audio.len()),
            picture: clip.picture.is_some().then_some(file),
        };
        Ok(files.map(|files| files.into_iter().zip(clips).map(source).collect()))
    }

    pub(super) async fn write_source_files(
        &self,
        id: &BatchId,
        files: &[Bytes],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let key = id.sources_key();
        let sealed = keys.seal(&files.concat(), key.as_bytes());
        Ok(self
            .store()
            .put(&key, to_json_in(id.format(), &sealed))
            .await?)
    }

    pub(super) async fn read_source_files(
        &self,
        id: &BatchId,
        sizes_bytes: &[usize],
        keys: &Keyring,
    ) -> Result<Option<Vec<Bytes>>, PoolError> {
        let key = id.sources_key();
        let Some(body) = self.store().get(&key, 2 * MAX_AUDIO_BYTES).await? else {
            return Ok(None);
        };
        let mut all =
            Bytes::from(keys.open(&from_json(ObjectKind::Batch, &key, &body)?, key.as_bytes())?);
        if all.len() != sizes_bytes.iter().sum::<usize>() {
            return Err(PoolError::damaged(&key, "it is not as long as its batch"));
        }
        let files = sizes_bytes.iter().map(|size| all.split_to(*size));
        Ok(Some(files.collect()))
    }
}
