//! Loads a recogniser of the family that its `config.json` names.

use anyhow::{Context, Result};
use captchapool_crds::ModelRef;
use serde::Deserialize;
use tch::Tensor;

use super::model::SpeechModel;
use super::wav2vec2::Wav2Vec2;
use super::weights::{Parameter, Tuning};
use super::whisper::Whisper;
use crate::compute::{Compute, fallible};
use crate::failure::refusal;
use crate::models::Models;

/// The base model, as its makers trained it.
pub fn open(models: &Models, model: &ModelRef, compute: Compute) -> Result<Box<dyn SpeechModel>> {
    build(models, model, &Tuning::default(), compute)
}

/// The model with some weights replaced by those of the same names in a safetensors file.
pub fn open_tuned(
    models: &Models,
    model: &ModelRef,
    weights: &[u8],
    compute: Compute,
) -> Result<Box<dyn SpeechModel>> {
    let tuning = Tuning {
        weights: Some(weights),
        ..Tuning::default()
    };
    build(models, model, &tuning, compute)
}

/// A recogniser whose states can be differentiated with respect to its parameters.
pub(crate) struct TrainableModel {
    model: Box<dyn SpeechModel>,
    pub parameters: Vec<Parameter>,
}

impl TrainableModel {
    pub fn load(
        models: &Models,
        model: &ModelRef,
        weights: Option<&[u8]>,
        compute: Compute,
    ) -> Result<Self> {
        let tuning = Tuning {
            weights,
            ..Tuning::default()
        };
        let model = build(models, model, &tuning, compute)?;
        let parameters = tuning.parameters.into_inner();
        for parameter in &parameters {
            let _ = parameter.tensor.f_set_requires_grad(true)?;
        }
        Ok(Self { model, parameters })
    }

    pub fn states(&self, waves: &[Tensor]) -> Result<Vec<Tensor>> {
        self.model.states(waves)
    }
}

fn build(
    models: &Models,
    model: &ModelRef,
    tuning: &Tuning,
    compute: Compute,
) -> Result<Box<dyn SpeechModel>> {
    #[derive(Deserialize)]
    struct Config {
        model_type: String,
    }
    let load = || -> Result<Box<dyn SpeechModel>> {
        let files = models.open(model)?;
        match files.json::<Config>("config.json")?.model_type.as_str() {
            "whisper" => Ok(Box::new(Whisper::load(&files, tuning, compute)?)),
            "wav2vec2" => Ok(Box::new(Wav2Vec2::load(&files, tuning, compute)?)),
            other => Err(refusal(format!(
                "its type is {other:?}; use whisper or wav2vec2"
            ))),
        }
    };
    fallible(load).with_context(|| format!("cannot load {model}"))
}
