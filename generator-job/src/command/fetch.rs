use anyhow::Result;
use captchapool_crds::ModelRef;
use captchapool_crds::spec::{Design, Precision};

use super::inputs::{ManifestArgs, ModelArgs};
use crate::compute::{Compute, DeviceChoice};
use crate::grid::ResNet;
use crate::source::Synthesizer;
use crate::{listen, recogniser};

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
        let (design, evaluation) = (spec.challenge.design, &spec.evaluation);
        if design == Design::Grid {
            let targets = spec.challenge.grid.clone().unwrap_or_default().targets;
            for model in targets.iter().chain(&evaluation.picture_judges()) {
                ResNet::load(&models, model, compute)?;
            }
        } else {
            let shadow = evaluation
                .shadow_attacker
                .iter()
                .map(|shadow| &shadow.model);
            let listener = (design == Design::SpokenRepeat).then(|| ModelRef::from(listen::MODEL));
            let named = spec.perturbation.targets.iter().chain(&evaluation.judges);
            for model in named.chain(shadow).chain(&listener) {
                recogniser::load(&models, model, compute)?;
            }
        }
        let is_instructed =
            (spec.challenge.shape()).is_some_and(|shape| shape.has_spoken_instructions);
        if spec.source.corpus.is_none() || is_instructed {
            Synthesizer::load(&spec.source.synthesized.unwrap_or_default(), &models, 1)?;
        }
        super::print(format!("The models are in {}", models.cache.display()))
    }
}
