//! Stored JSON objects, each stamped with its format.

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::PoolError;
use super::kind::ObjectKind;

#[derive(Deserialize)]
struct Stamp {
    format: u32,
}

pub(crate) fn to_json(kind: ObjectKind, fields: &impl Serialize) -> Bytes {
    to_json_in(kind.format(), fields)
}

/// For an object that is written in the lowest format that can express it.
pub(crate) fn to_json_in(format: u32, fields: &impl Serialize) -> Bytes {
    let mut object = serde_json::json!(fields);
    object["format"] = format.into();
    object.to_string().into()
}

pub(crate) fn from_json<T: DeserializeOwned>(
    kind: ObjectKind,
    key: &str,
    body: &[u8],
) -> Result<T, PoolError> {
    let damaged = |error| PoolError::damaged(key, error);
    let Stamp { format: found } = serde_json::from_slice(body).map_err(damaged)?;
    if found > kind.format() {
        let key = key.to_owned();
        return Err(PoolError::NewerFormat { key, found });
    }
    serde_json::from_slice(body).map_err(damaged)
}

pub(crate) fn is_newer(kind: ObjectKind, body: &[u8]) -> bool {
    serde_json::from_slice(body).is_ok_and(|stamp: Stamp| stamp.format > kind.format())
}
