//! The `Grid` design: nine generated tiles, perturbed against image models, and a spoken prompt.
//!
//! Tiles are `[count, 1, side, side]` in `Float`, from 0 for black to 1 for white. They have no
//! colour, so nobody needs colour to tell them apart.

mod attack;
mod classifier;
mod clean_up;
mod drafting;
mod maker;
mod perturb;
mod picture;
mod resnet;
pub mod tiles;

pub use picture::encode_sheet;

use anyhow::{Result, ensure};
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::Pool;

use super::interface::{Maker, Medium};
use crate::attack::Attacker;
use crate::compute::Compute;
use crate::context::Context;
use crate::failure::refusal;
use crate::models::Models;
use crate::stores::Stores;

pub struct Grid;

impl Medium for Grid {
    fn check_corpus(&self, spec: &CaptchaPoolSpec, stores: &Stores) -> Result<Vec<String>> {
        Ok(tiles::Examples::open(spec, stores)?.kinds)
    }

    fn vocabulary(&self, spec: &CaptchaPoolSpec, stores: &Stores) -> Result<Vec<String>> {
        self.check_corpus(spec, stores)
    }

    fn fetch(&self, spec: &CaptchaPoolSpec, models: &Models, compute: Compute) -> Result<()> {
        let targets = spec.challenge.grid.clone().unwrap_or_default().targets;
        for model in targets.iter().chain(&spec.evaluation.picture_judges()) {
            resnet::ResNet::load(models, model, compute)?;
        }
        Ok(())
    }

    fn maker<'a>(
        &self,
        context: &'a Context,
        _: &Pool,
        is_judged: bool,
    ) -> Result<Box<dyn Maker + 'a>> {
        ensure!(
            !is_judged,
            refusal("--judge is for speech; `evaluate` judges a grid")
        );
        Ok(Box::new(maker::GridMaker::open(context)?))
    }

    fn attacker(&self, context: &Context) -> Result<Attacker> {
        attack::attacker(context)
    }
}
