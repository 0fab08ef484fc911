//! Makes held-out sentences again with the candidate, and has the judges attack both forms. The
//! canary is never stored, so no sentence is served twice.

use anyhow::Result;
use captchapool_pool::{CanaryCheck, JudgeReport};
use tracing::info;

use crate::evaluate::Jury;
use crate::run::{Verdict, remake};
use crate::site::{Site, Tuned};
use crate::specimen::{Specimen, Withdrawals};

pub struct Canary {
    pub attempted: usize,
    pub admitted: usize,
    /// Over the sentences that were admitted in both forms.
    pub checks: Vec<CanaryCheck>,
}

pub fn fly(
    site: &Site,
    jury: Jury,
    current: &[Tuned],
    candidate: &[Tuned],
    held_out: &[Specimen],
    drifted: &[String],
) -> Result<Canary> {
    // A clip of another revision differs by more than its targets, so it is made again too.
    let revision = site.spec.revision();
    let is_current = |clip: &Specimen| clip.batch.as_ref().is_some_and(|b| b.revision == revision);
    let baseline = if held_out.iter().all(is_current) {
        held_out.iter().cloned().map(Some).collect()
    } else {
        made_with(site, current, held_out)?
    };
    let canary = made_with(site, candidate, held_out)?;
    let admitted = canary.iter().flatten().count();

    let mut withdrawals = Withdrawals::default();
    let mut forms = [Vec::new(), Vec::new()];
    for (live, pair) in held_out.iter().zip(baseline.into_iter().zip(canary)) {
        if let (Some(before), Some(after)) = pair
            && (!jury.sends_out() || withdrawals.withdraw(site, live)?)
        {
            for (form, clip) in forms.iter_mut().zip([before, after]) {
                form.push(Specimen {
                    clean: None,
                    ..clip
                });
            }
        }
    }
    info!(clips = forms[0].len(), "attacking the canary");
    let judge = |form| Ok(jury.findings(&jury.attack(&site.hardware, form)?).judges);
    let [before, after]: [Result<_>; 2] = forms.each_ref().map(|form| judge(form));
    jury.all_present()?;

    let check = |(before, after): (JudgeReport, JudgeReport)| {
        Some(CanaryCheck {
            drifted: drifted.contains(&before.name),
            current: before.best?,
            canary: after.best?,
            judge: before.name,
        })
    };
    Ok(Canary {
        attempted: held_out.len(),
        admitted,
        checks: before?.into_iter().zip(after?).filter_map(check).collect(),
    })
}

/// `None` for each clip that would not be admitted.
fn made_with(site: &Site, tuned: &[Tuned], clips: &[Specimen]) -> Result<Vec<Option<Specimen>>> {
    let speech: Vec<_> = clips.iter().filter_map(Specimen::utterance).collect();
    info!(clips = speech.len(), "perturbing held-out speech");
    let outcomes = remake(
        &site.spec,
        &site.panel(tuned, &[])?,
        &site.hardware,
        &speech,
    )?;
    let admitted = (outcomes.into_iter()).map(|outcome| {
        (outcome.verdict == Verdict::Admitted)
            .then(|| outcome.try_into())
            .transpose()
    });
    admitted.collect()
}
