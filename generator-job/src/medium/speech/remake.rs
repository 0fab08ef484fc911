//! Perturbs the same speech more than once, to compare recipes or targets. Nothing is stored.

use std::sync::Arc;

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::Pool;
use captchapool_pool::store::FolderStore;

use super::clean_check::CleanCheck;
use super::targets::Targets;
use crate::clip::Outcome;
use crate::compute::{BatchLimit, Hardware};
use crate::context::Context;
use crate::source::Utterance;

/// Speech that `generate` would attempt. No recording of a corpus is marked as used.
pub fn draw(context: &Context, targets: &Targets, count: u32) -> Result<Vec<Utterance>> {
    let folder = tempfile::tempdir()?;
    let ledger = Pool::new(Arc::new(FolderStore::new(folder.path())));
    let source = targets.speech.source(context, &ledger)?;
    let clean_check = CleanCheck::default();
    context.hardware.spread(&vec![(); count as usize], |()| {
        loop {
            let drawn =
                source.next_checked(&|take, word, words| targets.hears(take, word, words))?;
            if !source.may_garble() {
                return Ok(drawn);
            }
            if let Some(kept) = clean_check.keep(targets, &[drawn])?.pop() {
                return Ok(kept);
            }
        }
    })
}

/// Attempts each of the given utterances once, and returns the outcomes in their order.
pub fn remake(
    spec: &CaptchaPoolSpec,
    targets: &Targets,
    hardware: &Hardware,
    speech: &[Utterance],
) -> Result<Vec<Outcome>> {
    let limit = BatchLimit::new(hardware.batch_size);
    let shares: Vec<&[Utterance]> = speech.chunks(hardware.batch_size).collect();
    let outcomes = hardware.spread(&shares, |share| {
        let mut outcomes = Vec::new();
        limit.for_each(share, |batch| {
            let perturbed = targets.perturb(spec, batch, || Ok(()))?;
            outcomes.extend(targets.admit(spec, batch, perturbed)?);
            Ok(())
        })?;
        Ok(outcomes)
    })?;
    Ok(outcomes.into_iter().flatten().collect())
}
