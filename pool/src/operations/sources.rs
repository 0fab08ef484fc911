//! The clean speech that a batch was made from. It would give every answer away, so it is sealed.

use bytes::Bytes;

use crate::batch::{from_json, to_json};
use crate::pool::MAX_AUDIO_BYTES;
use crate::{BatchId, Clip, Keyring, Pool, PoolError};

impl Pool {
    /// One WAV file for each clip, in the batch's order and each as long as its clip. Write them
    /// before the batch, which makes both visible.
    pub async fn write_sources(
        &self,
        id: &BatchId,
        wavs: &[Bytes],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let key = id.sources_key();
        let sealed = keys.seal(&wavs.concat(), key.as_bytes());
        Ok(self.store().put(&key, to_json(&sealed)).await?)
    }

    /// The sources of a batch's `clips`, or `None` if it was stored without them.
    pub async fn read_sources(
        &self,
        id: &BatchId,
        clips: &[Clip],
        keys: &Keyring,
    ) -> Result<Option<Vec<Bytes>>, PoolError> {
        let key = id.sources_key();
        let Some(body) = self.store().get(&key, 2 * MAX_AUDIO_BYTES).await? else {
            return Ok(None);
        };
        let mut wavs = Bytes::from(keys.open(&from_json(&key, &body)?, key.as_bytes())?);
        if wavs.len() != clips.iter().map(|clip| clip.wav.len()).sum::<usize>() {
            return Err(PoolError::damaged(&key, "it is not as long as its batch"));
        }
        let wavs = clips.iter().map(|clip| wavs.split_to(clip.wav.len()));
        Ok(Some(wavs.collect()))
    }
}
