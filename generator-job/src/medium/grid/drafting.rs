//! Draws tiles that a target can name, and perturbs them.

use std::sync::Arc;

use anyhow::Result;
use captchapool_crds::spec::{Grid, Shape};
use captchapool_pool::design;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tch::Tensor;

use super::classifier::Classifier;
use super::perturb::perturb;
use super::picture::to_levels;
use super::resnet::ResNet;
use super::tiles::Tiles;
use crate::context::Context;
use crate::failure::refusal;

/// A working generator draws most tiles clearly.
const MAX_DRAWS: usize = 40;
/// How sure a target must be of a clean tile. People need more than the best of a bad lot.
const CLEAR: f64 = 0.8;

pub struct Drafter<'a> {
    context: &'a Context,
    shape: Shape,
    recipe: Grid,
    pub tiles: Tiles,
    targets: Vec<Classifier>,
    /// By kind.
    look_alikes: Vec<i64>,
}

/// One grid, before it has a prompt.
pub struct Draft {
    pub subject: String,
    pub kinds: Vec<i64>,
    pub clean: Tensor,
}

impl<'a> Drafter<'a> {
    pub fn open(context: &'a Context) -> Result<Self> {
        let challenge = &context.spec.challenge;
        let recipe = challenge.grid.clone().unwrap_or_default();
        let load =
            |name| ResNet::load(&context.models, name, context.hardware.compute).map(Arc::new);
        // Before a training, which a misspelt target would otherwise outlast.
        let models: Vec<_> = recipe.targets.iter().map(load).collect::<Result<_>>()?;
        let tiles = Tiles::of(context)?;
        let (examples, kinds) = tiles.examples(&mut fresh_rng());
        let fit = |model| Classifier::fit(model, &examples, &kinds, tiles.kinds.len());
        let targets: Vec<Classifier> = models.into_iter().map(fit).collect();
        Ok(Self {
            context,
            shape: challenge
                .shape()
                .ok_or_else(|| refusal("that is no grid"))?,
            look_alikes: targets[0].look_alikes(&examples, &kinds)?,
            targets,
            recipe,
            tiles,
        })
    }

    pub fn draft(&self, rng: &mut ChaCha8Rng) -> Result<Draft> {
        let rules = design::rules(self.shape.design).ok_or_else(|| refusal("that is no grid"))?;
        let (subject, words) = rules.draw(&self.shape, &self.tiles.kinds, rng);
        let index = |word| self.tiles.kinds.iter().position(|kind| kind == word);
        let mut kinds: Vec<i64> = words.iter().filter_map(index).map(|at| at as i64).collect();
        if let Some(subject) = subject.as_ref().and_then(index) {
            self.replace_look_alikes(&mut kinds, subject, rng);
        }
        Ok(Draft {
            subject: subject.unwrap_or_default(),
            clean: self.draw_clearly(&kinds, rng)?,
            kinds,
        })
    }

    /// Under the perturbation a chessboard can pass for dots, even with people.
    fn replace_look_alikes(&self, kinds: &mut [i64], subject: usize, rng: &mut ChaCha8Rng) {
        let barred = [subject as i64, self.look_alikes[subject]];
        let all = 0..self.tiles.kinds.len() as i64;
        let others: Vec<i64> = all.filter(|kind| !barred.contains(kind)).collect();
        for kind in kinds.iter_mut().filter(|kind| **kind == barred[1]) {
            *kind = *others.choose(rng).unwrap_or(kind);
        }
    }

    /// A tile that the first target is not sure of is drawn again, since the generator may have
    /// garbled it.
    fn draw_clearly(&self, kinds: &[i64], rng: &mut ChaCha8Rng) -> Result<Tensor> {
        let mut tiles: Vec<Option<Tensor>> = kinds.iter().map(|_| None).collect();
        for _ in 0..MAX_DRAWS {
            let open: Vec<usize> = (0..kinds.len()).filter(|at| tiles[*at].is_none()).collect();
            if open.is_empty() {
                break;
            }
            let wanted: Vec<i64> = open.iter().map(|at| kinds[*at]).collect();
            let drawn = to_levels(&self.tiles.draw(&wanted, rng));
            let chances = self.targets[0].logits(&drawn).softmax(1, None);
            for (row, at) in (0..).zip(open) {
                if chances.double_value(&[row, kinds[at]]) >= CLEAR {
                    tiles[at] = Some(drawn.get(row));
                } else {
                    self.context.metrics.garbled.inc();
                }
            }
        }
        if let Some(at) = tiles.iter().position(Option::is_none) {
            return Err(refusal(format!(
                "the target knew none of {MAX_DRAWS} clean tiles for {:?}; raise \
                 spec.challenge.grid.trainingSteps, or make the kinds less alike",
                self.tiles.kinds[kinds[at] as usize]
            )));
        }
        Ok(Tensor::stack(
            &Vec::from_iter(tiles.into_iter().flatten()),
            0,
        ))
    }

    pub fn perturb(
        &self,
        draft: &Draft,
        rng: &mut ChaCha8Rng,
        before_step: impl FnMut() -> Result<()>,
    ) -> Result<Tensor> {
        let count = self.tiles.kinds.len() as i64;
        let decoy = |kind: &i64| (kind + rng.random_range(1..count)) % count;
        let decoys: Vec<i64> = draft.kinds.iter().map(decoy).collect();
        perturb(
            &self.recipe,
            &self.targets,
            &draft.clean,
            [&draft.kinds, &decoys],
            rng,
            before_step,
        )
    }

    /// Each target's name, and the kinds that it sees.
    pub fn classify(&self, tiles: &Tensor) -> Result<Vec<(String, Vec<i64>)>> {
        let named = self.recipe.targets.iter().zip(&self.targets);
        (named.map(|(name, target)| Ok((name.to_string(), target.kinds(tiles)?)))).collect()
    }

    pub fn words(&self, kinds: &[i64]) -> Vec<String> {
        let name = |kind: &i64| self.tiles.kinds[*kind as usize].clone();
        kinds.iter().map(name).collect()
    }
}

pub fn fresh_rng() -> ChaCha8Rng {
    ChaCha8Rng::from_seed(rand::random())
}
