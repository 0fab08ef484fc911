use anyhow::Result;
use captchapool_crds::spec::Precision;

use super::inputs::{ManifestArgs, ModelArgs};
use crate::compute::{Compute, DeviceChoice};
use crate::recogniser;
use crate::source::Synthesizer;

#[derive(clap::Args)]
pub struct Fetch {
    #[command(flatten)]
    manifest: ManifestArgs,

    #[command(flatten)]
    models: ModelArgs,
}

impl Fetch {
    /// Loads each model once, which fetches exactly the files that it needs and proves them usable.
    pub fn run(self) -> Result<()> {
        let (pool, stores) = self.manifest.load()?;
        let (spec, models) = (pool.spec, self.models.models(&stores)?);
        let compute = Compute::choose(DeviceChoice::Cpu, Precision::BFloat16, None)?;
        for model in spec
            .perturbation
            .targets
            .iter()
            .chain(&spec.evaluation.judges)
            .chain(
                spec.evaluation
                    .shadow_attacker
                    .iter()
                    .map(|shadow| &shadow.model),
            )
        {
            recogniser::load(&models, model, compute)?;
        }
        let is_instructed =
            (spec.challenge.shape()).is_some_and(|shape| shape.has_spoken_instructions);
        if spec.source.corpus.is_none() || is_instructed {
            Synthesizer::load(&spec.source.synthesized.unwrap_or_default(), &models, 1)?;
        }
        super::print(format!("The models are in {}", models.cache.display()))
    }
}
