use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::Pool;

use super::maker::SpeechMaker;
use crate::attack::{Attack, speech_attacker};
use crate::compute::Compute;
use crate::context::Context;
use crate::medium::interface::{Maker, Medium, Speech};
use crate::models::Models;
use crate::recogniser;
use crate::stores::Stores;

/// Makes a [`Medium`] of any kind of [`Speech`].
pub struct Spoken(pub &'static dyn Speech);

impl Medium for Spoken {
    fn check_corpus(&self, spec: &CaptchaPoolSpec, stores: &Stores) -> Result<Vec<String>> {
        self.0.check_corpus(spec, stores)
    }

    fn fetch(&self, spec: &CaptchaPoolSpec, models: &Models, compute: Compute) -> Result<()> {
        let evaluation = &spec.evaluation;
        let shadow = evaluation.shadow_attacker.iter().map(|one| &one.model);
        for model in spec.perturbation.targets.iter().chain(shadow) {
            recogniser::open_differentiable(models, model, compute)?;
        }
        for model in &evaluation.judges {
            recogniser::open(models, model, compute)?;
        }
        Ok(())
    }

    fn maker<'a>(
        &self,
        context: &'a Context,
        ledger: &Pool,
        is_judged: bool,
    ) -> Result<Box<dyn Maker + 'a>> {
        Ok(Box::new(SpeechMaker::open(
            self.0, context, ledger, is_judged,
        )?))
    }

    fn attacker(&self, context: &Context) -> Result<Box<dyn Attack>> {
        speech_attacker(context, || self.0.learners(context))
    }

    fn speech(&self) -> Option<&'static dyn Speech> {
        Some(self.0)
    }
}
