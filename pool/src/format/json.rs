//! Stored JSON objects, each stamped with its format.

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::PoolError;

/// The version that every stored JSON object carries in `format`.
pub const FORMAT_VERSION: u32 = 1;

pub(crate) fn to_json(fields: &impl Serialize) -> Bytes {
    let mut object = serde_json::json!(fields);
    object["format"] = FORMAT_VERSION.into();
    object.to_string().into()
}

pub(crate) fn from_json<T: DeserializeOwned>(key: &str, body: &[u8]) -> Result<T, PoolError> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let damaged = |error| PoolError::damaged(key, error);
    let Version { format: found } = serde_json::from_slice(body).map_err(damaged)?;
    if found > FORMAT_VERSION {
        let key = key.to_owned();
        return Err(PoolError::NewerFormat { key, found });
    }
    serde_json::from_slice(body).map_err(damaged)
}
