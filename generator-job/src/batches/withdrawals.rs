use std::collections::HashMap;

use anyhow::Result;
use captchapool_pool::BatchId;

use crate::clip::LabelledClip;
use crate::context::Context;

/// The batches that were claimed so that their clips could be sent to an outside service.
#[derive(Default)]
pub struct Withdrawals {
    won: HashMap<BatchId, bool>,
}

impl Withdrawals {
    /// Whether `clip` will never be served. If a gateway claimed its batch first it will be, and
    /// must not leave.
    pub fn withdraw(&mut self, context: &Context, clip: &LabelledClip) -> Result<bool> {
        let Some(batch) = &clip.batch else {
            return Ok(true);
        };
        if !self.won.contains_key(batch) {
            // A claim also succeeds on a batch that was served and retired since it was read.
            let won = context.wait(context.pool.claim(batch))?
                && context
                    .wait(context.pool.read_clips(batch, &context.keys))
                    .is_ok();
            self.won.insert(batch.clone(), won);
        }
        Ok(self.won[batch])
    }

    pub fn clips(&self) -> u32 {
        let won = self.won.iter().filter(|(_, won)| **won);
        won.map(|(batch, _)| batch.clips).sum()
    }
}
