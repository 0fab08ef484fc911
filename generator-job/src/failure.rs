//! Sorts failures by what should happen next, which is what the exit code says.

use captchapool_crds::ManifestError;
use captchapool_pool::store::StoreError;
use captchapool_pool::{KeyError, PoolError};

pub const EXIT_RETRY: u8 = 1;
pub const EXIT_REFUSED: u8 = 2;

/// Input that no retry will mend.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

pub fn refusal(message: impl Into<String>) -> anyhow::Error {
    Refusal(message.into()).into()
}

pub fn exit_code(error: &anyhow::Error) -> u8 {
    let is_final = error.chain().any(|cause| {
        cause.is::<Refusal>()
            || cause.is::<ManifestError>()
            || cause.is::<KeyError>()
            || cause
                .downcast_ref()
                .is_some_and(|e: &PoolError| !e.is_transient())
            || cause
                .downcast_ref()
                .is_some_and(|e: &StoreError| !e.is_transient())
    });
    if is_final { EXIT_REFUSED } else { EXIT_RETRY }
}

/// An error with the same text and the same exit code.
pub(crate) fn copy(error: &anyhow::Error) -> anyhow::Error {
    match exit_code(error) {
        EXIT_REFUSED => refusal(format!("{error:#}")),
        _ => anyhow::anyhow!("{error:#}"),
    }
}
