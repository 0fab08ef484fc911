use std::sync::OnceLock;

use anyhow::{Error, Result};
use captchapool_pool::JudgeState;
use tracing::warn;

use super::trial::Row;
use crate::compute::fallible;
use crate::failure;

const MAX_NOTE_CHARS: usize = 300;

/// Why a judge is down, once it is. It is then asked no more.
pub struct Outage {
    pub name: String,
    error: OnceLock<Error>,
}

impl Outage {
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            error: OnceLock::new(),
        }
    }

    /// `None` if the judge is down, or if `work` fails and so puts it down.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Option<T> {
        if self.error.get().is_some() {
            return None;
        }
        let fail = |error: Error| {
            warn!("the judge {} is down: {error:#}", self.name);
            self.error.get_or_init(|| error);
        };
        fallible(work).map_err(fail).ok()
    }

    pub fn check(&self) -> Result<()> {
        let what = || format!("the judge {} is down, so the SRoA is unknown", self.name);
        self.error
            .get()
            .map_or(Ok(()), |error| Err(failure::copy(error).context(what())))
    }

    /// What the report says of the judge, if it is down.
    pub fn row(&self) -> Option<Row> {
        let why = format!("{:#}", self.error.get()?);
        let note = why.chars().take(MAX_NOTE_CHARS).collect();
        Some(Row::absent(&self.name, JudgeState::Down, Some(note)))
    }
}
