use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;

use super::{Outcome, Panel};
use crate::compute::{BatchLimit, Hardware};
use crate::source::Utterance;

/// Attempts each of the given utterances once, and returns the outcomes in their order.
pub fn remake(
    spec: &CaptchaPoolSpec,
    panel: &Panel,
    hardware: &Hardware,
    speech: &[Utterance],
) -> Result<Vec<Outcome>> {
    let limit = BatchLimit::new(hardware.batch_size);
    let shares: Vec<&[Utterance]> = speech.chunks(hardware.batch_size).collect();
    let outcomes = hardware.spread(&shares, |share| {
        let mut outcomes = Vec::new();
        limit.for_each(share, |batch| {
            let perturbed = panel.perturb(spec, batch, || Ok(()))?;
            outcomes.extend(panel.admit(spec, batch, perturbed)?);
            Ok(())
        })?;
        Ok(outcomes)
    })?;
    Ok(outcomes.into_iter().flatten().collect())
}
