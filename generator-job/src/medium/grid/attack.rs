//! Attacks grids with image models that took no part in making them.

use std::sync::Arc;

use anyhow::{Context as _, Result};
use captchapool_crds::spec::Solver;
use captchapool_pool::NETWORK_JUDGE;
use rand::seq::IndexedRandom;
use tch::{Device, Tensor};
use tracing::info;

use super::classifier::Classifier;
use super::clean_up::CleanUp;
use super::drafting::{Drafter, fresh_rng};
use super::picture;
use super::resnet::ResNet;
use crate::attack::{Attacker, CleanUps, Judge, JudgeEntry, Judges};
use crate::clip::LabelledClip;
use crate::context::Context;

const TRAINING_GRIDS: u32 = 40;

/// Each judge's head is fitted on tiles that are made for it, under the clean-ups that it will try:
/// clean tiles for `Transcript`, and perturbed ones for `Network`.
pub fn attacker(context: &Context) -> Result<Attacker> {
    let Context { spec, hardware, .. } = context;
    let mut models = Vec::new();
    for name in spec.evaluation.picture_judges() {
        let model = ResNet::load(&context.models, &name, hardware.compute)?;
        models.push((name.to_string(), Arc::new(model)));
    }
    let drafter = Drafter::open(context)?;
    let clean_ups = CleanUp::all(spec.evaluation.clean_ups);
    let grids = vec![(); spec.evaluation.training_clips.unwrap_or(TRAINING_GRIDS) as usize];
    let mut judges = Vec::new();
    for solver in spec.evaluation.solvers_for(spec.challenge.design) {
        info!(grids = grids.len(), "fitting the {solver:?} solver");
        let is_learner = solver == Solver::Network;
        let examples = hardware.spread(&grids, |()| example(&drafter, &clean_ups, is_learner))?;
        let (tiles, kinds): (Vec<Tensor>, Vec<Vec<i64>>) = examples.into_iter().unzip();
        let (tiles, kinds) = (Tensor::cat(&tiles, 0), kinds.concat());
        for (name, model) in &models[..if is_learner { 1 } else { models.len() }] {
            let names = drafter.tiles.kinds.clone();
            let classifier = Classifier::fit(Arc::clone(model), &tiles, &kinds, names.len());
            let judge: Box<dyn Judge<Tensor>> = Box::new(TileJudge { classifier, names });
            let (name, rung) = if is_learner {
                (NETWORK_JUDGE, 3)
            } else {
                (name.as_str(), 2)
            };
            judges.push(JudgeEntry::new(name, Ok(judge)).on_rung(Some(rung)));
        }
    }
    let clean_ups = TileCleanUps {
        all: clean_ups,
        device: hardware.compute.device,
    };
    let judges = Judges {
        clean_ups: Box::new(clean_ups),
        entries: judges,
    };
    Ok(Attacker::new(&spec.challenge, vec![Box::new(judges)]))
}

/// A new grid's tiles under one of the clean-ups, and their kinds.
fn example(
    drafter: &Drafter,
    clean_ups: &[CleanUp],
    is_perturbed: bool,
) -> Result<(Tensor, Vec<i64>)> {
    let mut rng = fresh_rng();
    let draft = drafter.draft(&mut rng)?;
    let perturbed = is_perturbed.then(|| drafter.perturb(&draft, &mut rng, || Ok(())));
    let clean_up = clean_ups.choose(&mut rng).unwrap_or(&CleanUp::None);
    let tiles = perturbed.transpose()?.unwrap_or(draft.clean);
    Ok((clean_up.apply(&tiles)?, draft.kinds))
}

struct TileJudge {
    classifier: Classifier,
    /// By kind.
    names: Vec<String>,
}

impl Judge<Tensor> for TileJudge {
    fn hear(&self, grids: &[&Tensor]) -> Result<Vec<String>> {
        let name = |tiles: &&Tensor| {
            let kinds = self.classifier.kinds(tiles)?.into_iter();
            let names: Vec<&str> = kinds.map(|kind| &*self.names[kind as usize]).collect();
            Ok(names.join("\n"))
        };
        grids.iter().map(name).collect()
    }
}

struct TileCleanUps {
    all: Vec<CleanUp>,
    device: Device,
}

impl CleanUps<Tensor> for TileCleanUps {
    fn names(&self) -> Vec<String> {
        self.all.iter().map(|one| one.name()).collect()
    }

    fn apply(&self, clip: &LabelledClip) -> Result<Vec<Box<Tensor>>> {
        let file = clip.picture.as_ref().context("a grid has no picture")?;
        let served = picture::decode(file, self.device)?;
        let apply = |clean_up: &CleanUp| clean_up.apply(&served).map(Box::new);
        self.all.iter().map(apply).collect()
    }

    fn source(&self, clip: &LabelledClip) -> Result<Option<Box<Tensor>>> {
        let tiles = clip
            .clean_picture
            .as_ref()
            .map(|file| picture::decode(file, self.device));
        Ok(tiles.transpose()?.map(Box::new))
    }
}
