//! Keeps what attackers heard in the store, sealed.

use anyhow::Result;
use captchapool_pool::PoolError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tracing::warn;

use crate::context::Context;

pub fn write(context: &Context, name: &str, value: &impl Serialize) -> Result<()> {
    let body = serde_json::to_vec(value)?;
    Ok(context.wait(context.pool.write_transcripts(name, &body, &context.keys))?)
}

/// `None` also if it is damaged or its key is gone, since running the attack again mends that.
pub fn read<T: DeserializeOwned>(context: &Context, name: &str) -> Result<Option<T>> {
    let body = match context.wait(context.pool.read_transcripts(name, &context.keys)) {
        Err(error) if !PoolError::is_transient(&error) => {
            warn!("passing over the transcripts of {name}: {error}");
            None
        }
        body => body?,
    };
    // The parser's message could quote an answer.
    let parse = |body: Vec<u8>| {
        let parsed = serde_json::from_slice(&body);
        (parsed.inspect_err(|_| warn!("the transcripts of {name} do not parse"))).ok()
    };
    Ok(body.and_then(parse))
}
