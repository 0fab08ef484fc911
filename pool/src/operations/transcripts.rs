//! What attackers heard. It holds the answers of live clips, so it is sealed. The generator decides
//! what is in it.

use super::pool::Pool;
use super::slots::slot;
use crate::format::error::PoolError;
use crate::format::json::{from_json, to_json};
use crate::format::kind::ObjectKind::Transcripts;
use crate::keyring::Keyring;

/// Enough for the largest sample, with every judge and every clean-up.
const MAX_TRANSCRIPTS_BYTES: u64 = 256 << 20;

fn key(name: &str) -> String {
    format!("transcripts/{}.json", slot(Transcripts, name))
}

impl Pool {
    pub async fn write_transcripts(
        &self,
        name: &str,
        body: &[u8],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let sealed = to_json(Transcripts, &keys.seal(body, name.as_bytes()));
        Ok(self.store().put(&key(name), sealed).await?)
    }

    pub async fn read_transcripts(
        &self,
        name: &str,
        keys: &Keyring,
    ) -> Result<Option<Vec<u8>>, PoolError> {
        let key = key(name);
        let Some(body) = self.store().get(&key, MAX_TRANSCRIPTS_BYTES).await? else {
            return Ok(None);
        };
        let sealed = from_json(Transcripts, &key, &body)?;
        Ok(Some(keys.open(&sealed, name.as_bytes())?))
    }

    pub async fn delete_transcripts(&self, name: &str) -> Result<(), PoolError> {
        Ok(self.store().delete(&key(name)).await?)
    }
}
