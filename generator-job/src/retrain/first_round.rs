//! Gives a pool of edition 2 its first tuned target. It learns as rung 3 does, from clips that are made
//! for it and never stored, so no other pool has its weights.

use anyhow::Result;
use captchapool_pool::{RetrainingReport, Role};
use jiff::Timestamp;
use tracing::info;

use crate::clip::LabelledClip;
use crate::compute::memory;
use crate::context::Context;
use crate::failure::refusal;
use crate::medium::Speech;
use crate::medium::speech::{Targets, draw, remake};
use crate::training::{self, Training};

/// It is always promoted, since there is no earlier version for it to be worse than.
pub fn first_round(
    context: &Context,
    speech: &'static dyn Speech,
    run: Option<&str>,
) -> Result<RetrainingReport> {
    let Context { spec, hardware, .. } = context;
    let settings = spec.first_round.clone().unwrap_or_default();
    let targets = Targets::load(context, speech, &[])?.without_search();
    let Some(index) = targets.first_ctc() else {
        return Err(refusal(
            "spec.perturbation.targets: a first round tunes a wav2vec2 model; add one, or set \
             spec.perturbation.targetVersion to stock to do without",
        ));
    };
    let model = &spec.perturbation.targets[index];
    info!(
        clips = settings.clips,
        "first round: making clips for {model} to learn from"
    );
    let spoken = draw(context, &targets, settings.clips)?;
    let outcomes = remake(spec, &targets, hardware, &spoken)?.into_iter();
    let clips: Vec<LabelledClip> = outcomes.map(TryInto::try_into).collect::<Result<_>>()?;
    drop(targets);
    memory::release_freed();

    let weights = training::tune_with_ctc(context, model, &clips, settings.epochs)?;
    let training = Training {
        role: Role::Target,
        parent: None,
        clips: &clips,
        held_out: &[],
        epochs: settings.epochs,
    };
    let version = training::store_version(context, &training, &[(model.clone(), weights)])?;
    let report = RetrainingReport {
        promoted: true,
        reason: format!("the first round tuned {model} on {} clips", clips.len()),
        version: Some(version),
        parent: None,
        trained_clips: clips.len() as u32,
        clean: Vec::new(),
        canary: Vec::new(),
        run: run.map(str::to_owned),
        finished_at: Timestamp::now(),
    };
    context.wait(context.pool.write_retraining(&report))?;
    Ok(report)
}
