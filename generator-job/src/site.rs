//! What every command that works on a store has in hand.

use anyhow::Result;
use bytes::Bytes;
use captchapool_crds::spec::Design;
use captchapool_crds::{CaptchaPoolSpec, ModelRef};
use captchapool_pool::{Keyring, Pool, Role};

use crate::compute::Hardware;
use crate::failure::refusal;
use crate::metrics::Metrics;
use crate::models::Models;
use crate::run::Panel;
use crate::signals::Signals;
use crate::source::corpus::Corpus;
use crate::source::{Composer, Source, Synthesizer};

pub struct Site {
    /// Pinned to the version of the targets that is in use.
    pub spec: CaptchaPoolSpec,
    pub pool: Pool,
    pub keys: Keyring,
    pub models: Models,
    pub hardware: Hardware,
    pub metrics: Metrics,
    pub signals: Signals,
}

/// A stock model, and the weights that make a tuned copy of it.
pub type Tuned = (ModelRef, Bytes);

impl Site {
    pub fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        self.models.stores.wait(work)
    }

    /// For the commands that have nothing to do with pictures.
    pub fn require_speech(&self, command: &str) -> Result<()> {
        match self.spec.challenge.design {
            Design::Grid => Err(refusal(format!(
                "`{command}` is for speech, and not for Grid"
            ))),
            _ => Ok(()),
        }
    }

    /// The copies in the spec's version, of those models that are still targets.
    pub fn tuned_targets(&self) -> Result<Vec<Tuned>> {
        let Some(id) = self.spec.tuned_version() else {
            return Ok(Vec::new());
        };
        let version = self.wait(self.pool.read_version(id))?;
        if version.role != Role::Target {
            return Err(refusal(format!(
                "spec.perturbation.targetVersion: {id} is a judge's, and a judge cannot be a target"
            )));
        }
        let mut tuned = Vec::new();
        for target in &self.spec.perturbation.targets {
            if let Some(model) = version.models.iter().find(|m| m.base == target.versioned()) {
                tuned.push((target.clone(), self.wait(self.pool.read_weights(model))?));
            }
        }
        Ok(tuned)
    }

    /// The stock targets, the `tuned` copies beside them, and `judges` that only listen.
    pub fn panel(&self, tuned: &[Tuned], judges: &[ModelRef]) -> Result<Panel> {
        let targets = &self.spec.perturbation.targets;
        Panel::load(targets, tuned, judges, &self.models, self.hardware.compute)
    }

    /// `ledger` is the pool that remembers which recordings of a corpus have been used.
    pub fn source(&self, ledger: &Pool) -> Result<Box<dyn Source>> {
        let threads = self.hardware.threads_a_worker();
        if self.spec.challenge.shape().is_some() {
            return Ok(Box::new(Composer::load(&self.spec, &self.models, threads)?));
        }
        if let Some(corpus) = &self.spec.source.corpus {
            let corpus = Corpus::open(corpus, &self.models.stores, ledger, &self.keys)?;
            return Ok(Box::new(corpus));
        }
        let voices = self.spec.source.synthesized.clone().unwrap_or_default();
        Ok(Box::new(Synthesizer::load(&voices, &self.models, threads)?))
    }
}
