//! Trains tuned copies of the targets, and promotes them only if they pass every check.

mod canary;
mod gate;

use anyhow::Result;
use captchapool_crds::spec::Retraining;
use captchapool_pool::{CleanCheck, Latest, RetrainingReport, Role, word_error_rate};
use jiff::Timestamp;
use tracing::info;

use crate::evaluate::{Jury, shadow};
use crate::failure::refusal;
use crate::recogniser::{self, Recogniser, wave};
use crate::site::{Site, Tuned};
use crate::specimen::Specimen;
use crate::tuning::{self, Course};

pub fn retrain(site: &Site, run: Option<&str>) -> Result<RetrainingReport> {
    let settings = site.spec.retraining.clone().unwrap_or_default();
    let latest = site.wait(site.pool.latest_reports(Latest::default()))?;
    if let Some(done) =
        (latest.retraining.as_ref()).filter(|r| run.is_some() && r.run.as_deref() == run)
    {
        info!("this run has finished already");
        return Ok(done.clone());
    }
    let (held_out, clips) = split(site, &settings)?;
    // Before the training, which a judge that is down would waste.
    let jury = Jury::convene(site)?.all_present()?;

    let current = site.tuned_targets()?;
    let course = Course {
        role: Role::Target,
        parent: site.spec.tuned_version(),
        clips: &clips,
        held_out: &held_out,
        epochs: settings.epochs,
    };
    let (mut candidate, mut clean) = (Vec::new(), Vec::new());
    for target in &site.spec.perturbation.targets {
        if settings.targets.is_empty() || settings.targets.contains(target) {
            let start = current.iter().find(|(model, _)| model == target);
            let weights = tuning::tune(site, &course, target, start.map(|(_, w)| w.clone()))?;
            let tuned = (target.clone(), weights);
            clean.push(check_clean(site, &tuned, &held_out)?);
            candidate.push(tuned);
        }
    }

    let mut canary = Vec::new();
    let outcome = match gate::keeps_clean_speech(&clean, settings.clean_margin) {
        Err(reason) => Err(reason),
        Ok(()) => {
            let drifted = drifted_judges(site, &latest);
            let flown = canary::fly(site, jury, &current, &candidate, &held_out, &drifted)?;
            canary.clone_from(&flown.checks);
            gate::canary_is_stronger(&flown, site.spec.admission.min_rate)
        }
    };
    let version = match outcome {
        Ok(_) => Some(course.store(site, &candidate)?),
        // Read again, so that a promotion that was made meanwhile is not undone.
        Err(_) => {
            let latest = site.wait(site.pool.latest_reports(latest))?;
            latest.promoted_version().map(str::to_owned)
        }
    };
    let report = RetrainingReport {
        promoted: outcome.is_ok(),
        reason: outcome.unwrap_or_else(|reason| reason),
        version,
        parent: course.parent.map(str::to_owned),
        trained_clips: clips.len() as u32,
        clean,
        canary,
        run: run.map(str::to_owned),
        finished_at: Timestamp::now(),
    };
    site.wait(site.pool.write_retraining(&report))?;
    course.forget_checkpoints(site, &candidate)?;
    Ok(report)
}

/// The clips to hold out, and those to train on.
///
/// The newest live ones are held out, since a resumed run has not trained on those. None of what the
/// shadow attacker learnt from is used: a near copy of a judge among the targets would flatter the
/// pool.
fn split(site: &Site, settings: &Retraining) -> Result<(Vec<Specimen>, Vec<Specimen>)> {
    let (canary_clips, most) = (settings.canary_clips as usize, settings.clips as usize);
    let mut held_out = site.pairs(site.live_batches()?.into_iter().rev(), canary_clips + most)?;
    let room = (canary_clips + most - held_out.len()).min(most);
    let used = site.pairs(shadow::unseen_batches(site)?.into_iter().rev(), room)?;
    let used: Vec<Specimen> = (used.into_iter())
        .filter(|clip| held_out.iter().all(|live| live.id != clip.id))
        .collect();
    let count = canary_clips.min((held_out.len() + used.len()) / 2);
    let mut clips = held_out.split_off(count.min(held_out.len()));
    clips.extend(used);
    clips.truncate(most);
    anyhow::ensure!(
        !held_out.is_empty(),
        refusal(
            "retraining needs a live clip to hold out and another to train on, each stored with its \
             clean speech; generate some, or pass the --keys that they were made with"
        )
    );
    Ok((held_out, clips))
}

fn drifted_judges(site: &Site, latest: &Latest) -> Vec<String> {
    let is_after_promotion = |at: Timestamp| {
        let last = latest.retraining.as_ref();
        last.is_none_or(|last| !last.promoted || last.finished_at < at)
    };
    let report = latest.evaluation.iter().filter(|report| {
        is_after_promotion(report.finished_at) || report.revisions.contains(&site.spec.revision())
    });
    let names = report.flat_map(|report| report.drifted_judges());
    names.map(str::to_owned).collect()
}

/// Against the stock model and not the parent, so that small losses cannot add up over versions.
fn check_clean(site: &Site, (target, weights): &Tuned, clips: &[Specimen]) -> Result<CleanCheck> {
    let compute = site.hardware.compute;
    let errors = |model: Box<dyn Recogniser>| -> Result<[f64; 2]> {
        let each = site.hardware.spread(clips, |clip| {
            let versions = [clip.clean.as_ref().unwrap_or(&clip.served), &clip.served];
            Ok(versions.map(|samples| {
                let heard = model
                    .transcribe(&[wave(clip.body(samples), compute.device)])
                    .concat();
                word_error_rate(&clip.transcript(), &heard).min(1.0) / clips.len() as f64
            }))
        })?;
        Ok([0, 1].map(|version| each.iter().map(|clip| clip[version]).sum()))
    };
    let stock = errors(recogniser::load(&site.models, target, compute)?)?;
    let candidate = errors(recogniser::load_tuned(
        &site.models,
        target,
        weights,
        compute,
    )?)?;
    Ok(CleanCheck {
        target: target.to_string(),
        stock_wer: stock[0],
        candidate_wer: candidate[0],
        stock_perturbed_wer: stock[1],
        candidate_perturbed_wer: candidate[1],
    })
}
