//! Speech recognisers that can be differentiated with respect to the waveform.
//!
//! Every method takes a batch of waves: one-dimensional `Float` tensors on the model's device, in
//! 16-bit units, of any lengths. A wave's result does not depend on what it is batched with.

mod attention;
mod layers;
mod padding;
mod wav2vec2;
pub(crate) mod weights;
mod whisper;

use anyhow::{Context, Result};
use captchapool_crds::ModelRef;
use captchapool_pool::matches;
use serde::Deserialize;
use tch::{Device, Tensor};

use crate::compute::Compute;
use crate::failure::refusal;
use crate::models::Models;
pub(crate) use padding::SAMPLES_PER_FRAME;
pub(crate) use wav2vec2::Wav2Vec2;
pub(crate) use weights::Parameter;
use weights::Tuning;

pub trait Recogniser: Send + Sync {
    /// For each wave, the encoder states that the perturbation attacks: `[frames, width]`, `Float`.
    fn states(&self, waves: &[Tensor]) -> Vec<Tensor>;

    /// As `states`, from about the middle of the encoder. What upsets those carries over better to
    /// other models.
    fn middle_states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        self.states(waves)
    }

    /// What the whole model hears, decoded greedily.
    fn transcribe(&self, waves: &[Tensor]) -> Vec<String>;

    /// For each piece and each word, the log of the odds that the piece is that word and not
    /// something else. A word is given by its spellings, of which the first is its spoken name.
    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Vec<Vec<f32>> {
        let weigh = |text: &String| {
            let is_written = |word: &Vec<String>| word.iter().any(|s| matches(s, text));
            let weight = |word| if is_written(word) { 1.0 } else { -1.0 };
            words.iter().map(weight).collect()
        };
        self.transcribe(pieces).iter().map(weigh).collect()
    }

    fn ctc(&self) -> Option<&dyn Ctc> {
        None
    }
}

pub trait Ctc {
    /// The negative log-likelihood of each wave's transcript: `[batch]`.
    fn loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Tensor;
}

/// Loads the recogniser that the model's `config.json` describes.
pub fn load(models: &Models, model: &ModelRef, compute: Compute) -> Result<Box<dyn Recogniser>> {
    build(models, model, &Tuning::default(), compute)
}

/// Loads it with some weights replaced by those of the same names in a safetensors file.
pub fn load_tuned(
    models: &Models,
    model: &ModelRef,
    weights: &[u8],
    compute: Compute,
) -> Result<Box<dyn Recogniser>> {
    let tuning = Tuning {
        weights: Some(weights),
        ..Tuning::default()
    };
    build(models, model, &tuning, compute)
}

/// A recogniser whose states can be differentiated with respect to its parameters.
pub(crate) struct Trainee {
    model: Box<dyn Recogniser>,
    pub parameters: Vec<Parameter>,
}

impl Trainee {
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

    pub fn states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        self.model.states(waves)
    }
}

fn build(
    models: &Models,
    model: &ModelRef,
    tuning: &Tuning,
    compute: Compute,
) -> Result<Box<dyn Recogniser>> {
    #[derive(Deserialize)]
    struct Config {
        model_type: String,
    }
    let load = || -> Result<Box<dyn Recogniser>> {
        let files = models.open(model)?;
        match files.json::<Config>("config.json")?.model_type.as_str() {
            "whisper" => Ok(Box::new(whisper::Whisper::load(&files, tuning, compute)?)),
            "wav2vec2" => Ok(Box::new(wav2vec2::Wav2Vec2::load(&files, tuning, compute)?)),
            other => Err(refusal(format!(
                "its type is {other:?}; use whisper or wav2vec2"
            ))),
        }
    };
    load().with_context(|| format!("cannot load {model}"))
}

/// 16-bit samples as a wave.
pub fn wave(samples: &[i16], device: Device) -> Tensor {
    Tensor::from_slice(&captchapool_audio::to_f32(samples)).to(device)
}
