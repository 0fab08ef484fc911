//! Teaches a model's encoder to give a perturbed clip the states that the base model gives its clean
//! source.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use bytes::Bytes;
use captchapool_crds::ModelRef;
use rand::RngExt;
use tch::{Device, Kind, Reduction, Tensor};
use tracing::info;

use super::checkpoint::Checkpoint;
use super::optimiser::AdamW;
use super::schedule::{batches, learning_rate};
use super::setup::Training;
use super::tensor_file;
use crate::compute::{Compute, fallible};
use crate::context::Context;
use crate::recogniser::{self, TrainableModel, wave};

const CLIPS_A_STEP: usize = 2;
/// So that the model does not forget clean speech.
const CLEAN_SHARE: f64 = 0.2;
/// The most training that `kill -9` can lose.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(120);

/// Trains `model` on from the `start` weights or from its last checkpoint, and returns its weights.
pub fn tune(
    context: &Context,
    training: &Training,
    model: &ModelRef,
    start: Option<Bytes>,
) -> Result<Bytes> {
    // The states that it learns must be as precise as its own.
    let compute = Compute {
        kind: Kind::Float,
        ..context.hardware.compute
    };
    let trainable = TrainableModel::load(&context.models, model, start.as_deref(), compute)?;
    let mut optimiser = AdamW::new(trainable.parameters.iter().map(|p| &p.tensor));
    let mut checkpoint = Checkpoint::new(context, training, model);
    checkpoint.resume(&mut optimiser)?;

    let steps = training.clips.len().div_ceil(CLIPS_A_STEP) * training.epochs as usize;
    if optimiser.steps < steps {
        let examples = examples(context, training, model, compute)?;
        info!(clips = examples.len(), steps, "training {model}");
        let _deferred = context.signals.defer(|| ());
        let mut saved_at = Instant::now();
        for batch in batches(examples.len(), CLIPS_A_STEP).take(steps - optimiser.steps) {
            let batch: Vec<&Example> = batch.into_iter().map(|index| &examples[index]).collect();
            fallible(|| {
                let loss = loss(&trainable, &batch, compute.device)?;
                ensure!(
                    loss.f_double_value(&[])?.is_finite(),
                    "training {model} diverged"
                );
                optimiser.step(&loss, learning_rate(optimiser.steps, steps));
                Ok(())
            })?;
            let is_stopped = context.signals.was_received();
            if is_stopped || saved_at.elapsed() >= CHECKPOINT_INTERVAL || optimiser.steps == steps {
                checkpoint.save(&optimiser)?;
                saved_at = Instant::now();
            }
            if is_stopped {
                bail!(
                    "stopped by a signal; the same command resumes from step {}",
                    optimiser.steps
                );
            }
        }
    }
    ensure!(!context.signals.was_received(), "stopped by a signal");
    let learnt = tensor_file::of_parameters(&trainable.parameters)?;
    // A first round tunes more layers than this does.
    start.map_or(Ok(learnt.clone()), |start| {
        tensor_file::overlay(&start, &learnt)
    })
}

struct Example<'a> {
    served: &'a [i16],
    clean: &'a [i16],
    /// The base model's states for the clean speech, in 16 bits and off the GPU to save memory.
    wanted: Tensor,
}

fn examples<'a>(
    context: &Context,
    training: &Training<'a>,
    model: &ModelRef,
    compute: Compute,
) -> Result<Vec<Example<'a>>> {
    let base = recogniser::open(&context.models, model, compute)?;
    let mut examples = Vec::new();
    for clip in training.clips {
        let Some(clean) = clip.clean.as_deref() else {
            continue;
        };
        let states = base.states(&[wave(clean, compute.device)])?.remove(0);
        examples.push(Example {
            served: &clip.served,
            clean,
            wanted: states.f_to_kind(Kind::Half)?.f_to_device(Device::Cpu)?,
        });
    }
    Ok(examples)
}

fn loss(trainable: &TrainableModel, batch: &[&Example], device: Device) -> Result<Tensor> {
    let input = |example: &&Example| {
        let is_clean = rand::rng().random_bool(CLEAN_SHARE);
        wave(
            if is_clean {
                example.clean
            } else {
                example.served
            },
            device,
        )
    };
    let states = trainable.states(&batch.iter().map(input).collect::<Vec<_>>())?;
    let wanted: Vec<&Tensor> = batch.iter().map(|example| &example.wanted).collect();
    let wanted = Tensor::cat(&wanted, 0).to(device).to_kind(Kind::Float);
    Ok(Tensor::cat(&states, 0).mse_loss(&wanted, Reduction::Mean))
}
