//! Adversarial training: teaches a model's encoder to give a perturbed clip the states that the stock
//! model gives its clean source. Targets and the shadow attacker learn the same way.

mod checkpoint;
mod optimiser;
pub mod tensor_file;

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use bytes::Bytes;
use captchapool_crds::ModelRef;
use captchapool_pool::{ModelVersion, Role, TunedModel};
use jiff::Timestamp;
use rand::RngExt;
use rand::seq::SliceRandom;
use tch::{Device, Kind, Reduction, Tensor};
use tracing::info;

use crate::compute::Compute;
use crate::recogniser::{self, Trainee, wave};
use crate::site::{Site, Tuned};
use crate::specimen::{Specimen, batch_names};
use checkpoint::Checkpoint;
use optimiser::AdamW;

const LEARNING_RATE: f64 = 1e-4;
const CLIPS_A_STEP: usize = 2;
/// So that the model does not forget clean speech.
const CLEAN_SHARE: f64 = 0.2;
/// The most training that `kill -9` can lose.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(120);

pub struct Course<'a> {
    pub role: Role,
    pub parent: Option<&'a str>,
    /// Each with its clean speech.
    pub clips: &'a [Specimen],
    /// A checkpoint that has learnt from any of these is not resumed.
    pub held_out: &'a [Specimen],
    pub epochs: u32,
}

impl Course<'_> {
    /// A target's weights are not, so that dropping an old key cannot stop generation. No clip that is
    /// made with them is admitted if they solve it.
    fn is_secret(&self) -> bool {
        self.role == Role::ShadowAttacker
    }

    fn seal(&self, site: &Site, file: Bytes) -> Bytes {
        if self.is_secret() {
            site.keys.seal_weights(&file)
        } else {
            file
        }
    }

    fn open(&self, site: &Site, file: Bytes) -> Option<Bytes> {
        if self.is_secret() {
            site.keys.open_weights(&file).ok()
        } else {
            Some(file)
        }
    }

    /// Stores what was learnt as a version, and returns its id.
    pub fn store(&self, site: &Site, tuned: &[Tuned]) -> Result<String> {
        let mut models = Vec::new();
        for (base, weights) in tuned {
            models.push(TunedModel {
                base: base.versioned(),
                sha256: site.wait(site.pool.write_weights(self.seal(site, weights.clone())))?,
                sealed_with: self.is_secret().then(|| site.keys.active_id().to_owned()),
            });
        }
        let version = ModelVersion {
            role: self.role,
            parent: self.parent.map(str::to_owned),
            models,
            batches: batch_names(self.clips),
            clips: self.clips.len() as u32,
            epochs: self.epochs,
            created_at: Timestamp::now(),
        };
        Ok(site.wait(site.pool.write_version(&version))?)
    }

    pub fn forget_checkpoints(&self, site: &Site, tuned: &[Tuned]) -> Result<()> {
        let forget = |(model, _): &Tuned| Checkpoint::new(site, self, model).delete();
        tuned.iter().try_for_each(forget)
    }
}

/// Trains `model` on from the `start` weights or from its last checkpoint, and returns its weights.
pub fn tune(site: &Site, course: &Course, model: &ModelRef, start: Option<Bytes>) -> Result<Bytes> {
    // Updates are far smaller than bfloat16 can hold.
    let compute = Compute {
        kind: Kind::Float,
        ..site.hardware.compute
    };
    let trainee = Trainee::load(&site.models, model, start.as_deref(), compute)?;
    let mut optimiser = AdamW::new(trainee.parameters.iter().map(|p| &p.tensor));
    let mut checkpoint = Checkpoint::new(site, course, model);
    checkpoint.resume(&mut optimiser)?;

    let steps = course.clips.len().div_ceil(CLIPS_A_STEP) * course.epochs as usize;
    if optimiser.steps < steps {
        let lessons = lessons(site, course, model, compute)?;
        info!(clips = lessons.len(), steps, "training {model}");
        let _deferred = site.signals.defer(|| ());
        let mut saved_at = Instant::now();
        for batch in schedule(lessons.len()).take(steps - optimiser.steps) {
            let batch: Vec<&Lesson> = batch.into_iter().map(|index| &lessons[index]).collect();
            let loss = loss(&trainee, &batch, compute.device);
            ensure!(
                loss.double_value(&[]).is_finite(),
                "training {model} diverged"
            );
            optimiser.step(&loss, learning_rate(optimiser.steps, steps));
            let is_stopped = site.signals.was_received();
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
    ensure!(!site.signals.was_received(), "stopped by a signal");
    let weights = trainee.parameters.iter().flat_map(|p| &p.as_stored);
    tensor_file::encode(weights.map(|(name, tensor)| (name.clone(), tensor)), None)
}

struct Lesson<'a> {
    served: &'a [i16],
    clean: &'a [i16],
    /// The stock model's states for the clean speech, in 16 bits and off the GPU to save memory.
    wanted: Tensor,
}

fn lessons<'a>(
    site: &Site,
    course: &Course<'a>,
    model: &ModelRef,
    compute: Compute,
) -> Result<Vec<Lesson<'a>>> {
    let stock = recogniser::load(&site.models, model, compute)?;
    let lesson = |clip: &'a Specimen| {
        let clean = clip.clean.as_deref()?;
        let states = stock.states(&[wave(clean, compute.device)]).pop()?;
        Some(Lesson {
            served: &clip.served,
            clean,
            wanted: states.to_kind(Kind::Half).to(Device::Cpu),
        })
    };
    Ok(course.clips.iter().filter_map(lesson).collect())
}

/// Batches of indexes, epoch after epoch, each in a new order.
fn schedule(clips: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::repeat_with(move || {
        let mut order: Vec<usize> = (0..clips).collect();
        order.shuffle(&mut rand::rng());
        let batches = order.chunks(CLIPS_A_STEP).map(<[usize]>::to_vec);
        batches.collect::<Vec<_>>()
    })
    .flatten()
}

/// Rises over the first tenth of the steps, and falls to nothing over the last third.
fn learning_rate(step: usize, steps: usize) -> f64 {
    let progress = (step as f64 + 0.5) / steps as f64;
    LEARNING_RATE * (10.0 * progress).min(3.0 * (1.0 - progress)).min(1.0)
}

fn loss(trainee: &Trainee, batch: &[&Lesson], device: Device) -> Tensor {
    let input = |lesson: &&Lesson| {
        let is_clean = rand::rng().random_bool(CLEAN_SHARE);
        wave(
            if is_clean {
                lesson.clean
            } else {
                lesson.served
            },
            device,
        )
    };
    let states = trainee.states(&batch.iter().map(input).collect::<Vec<_>>());
    let wanted: Vec<&Tensor> = batch.iter().map(|lesson| &lesson.wanted).collect();
    let wanted = Tensor::cat(&wanted, 0).to(device).to_kind(Kind::Float);
    Tensor::cat(&states, 0).mse_loss(&wanted, Reduction::Mean)
}
