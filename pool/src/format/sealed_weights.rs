//! Weights that would solve live clips are sealed.

use bytes::Bytes;

use super::error::PoolError;
use super::json::{from_json, to_json};
use super::kind::ObjectKind;
use crate::keyring::Keyring;

const WEIGHTS_CONTEXT: &str = "weights";

impl Keyring {
    pub fn seal_weights(&self, weights: &[u8]) -> Bytes {
        to_json(
            ObjectKind::SealedWeights,
            &self.seal(weights, WEIGHTS_CONTEXT.as_bytes()),
        )
    }

    pub fn open_weights(&self, sealed: &[u8]) -> Result<Bytes, PoolError> {
        let sealed = from_json(ObjectKind::SealedWeights, WEIGHTS_CONTEXT, sealed)?;
        Ok(self.open(&sealed, WEIGHTS_CONTEXT.as_bytes())?.into())
    }
}
