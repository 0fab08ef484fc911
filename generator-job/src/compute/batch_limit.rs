use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use tracing::warn;

use super::error::{TensorError, fallible};

/// How many clips go through a model together. It halves whenever memory runs out, and stays down.
pub struct BatchLimit(AtomicUsize);

impl BatchLimit {
    pub fn new(clips: usize) -> Self {
        Self(AtomicUsize::new(clips.max(1)))
    }

    pub fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    /// Calls `work` on consecutive batches of `items`. It must have no effect until its last tensor
    /// operation, because a batch that runs out of memory is done again in halves.
    pub fn for_each<T>(
        &self,
        mut items: &[T],
        mut work: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<()> {
        while !items.is_empty() {
            let (batch, rest) = items.split_at(self.get().min(items.len()));
            let Err(error) = fallible(|| work(batch)) else {
                items = rest;
                continue;
            };
            match error.downcast_ref() {
                Some(TensorError::OutOfMemory(_)) if batch.len() > 1 => {
                    self.0.fetch_min(batch.len() / 2, Ordering::Relaxed);
                    warn!(batch_size = self.get(), "out of memory; halving the batch");
                }
                Some(_) => {
                    let size = batch.len();
                    return Err(error.context(format!("libtorch failed on a batch of {size}")));
                }
                None => return Err(error),
            }
        }
        Ok(())
    }
}
