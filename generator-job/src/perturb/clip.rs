//! One clip while it is being perturbed.

use anyhow::Result;
use captchapool_audio::telephone::{self, Law};
use captchapool_audio::{stoi, to_f32};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tch::{Device, Kind, Tensor};

use super::line;
use super::subject::{Passage, Subject};
use crate::recogniser::wave;

const STEPS_BETWEEN_STOI_CHECKS: u32 = 10;

/// Later steps cost a little more STOI, so a clip is kept this far above the floor.
const STOI_MARGIN: f64 = 0.01;
const SHRINK: f64 = 0.95;

/// A clip that needs less than this share of `epsilon` is refused, not made weak.
const LEAST_SCALE: f64 = 0.5;

/// Much shorter than a real gap, since silence costs as much to encode as speech.
const ROW_GAP_SAMPLES: i64 = 2400;

pub fn is_stoi_due(step: u32, steps: u32) -> bool {
    step.is_multiple_of(STEPS_BETWEEN_STOI_CHECKS) || step == steps
}

/// How an attacker puts the pieces of a clip to a recogniser.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Alone,
    InARow,
}

pub struct Clip {
    pub clean: Tensor,
    pub delta: Tensor,
    pub velocity: Tensor,
    pub rng: ChaCha8Rng,
    /// The share of `epsilon`, and of each step, that this clip uses.
    pub scale: f64,
    piece_lengths: Vec<i64>,
    is_by_telephone: bool,
}

impl Clip {
    /// Each sample starts `size` above or below the clean one.
    pub fn new(subject: &Subject, passage: &Passage, size: f32, device: Device) -> Self {
        let mut rng = ChaCha8Rng::from_seed(subject.seed);
        let signed = |_| if rng.random() { size } else { -size };
        let start: Vec<f32> = subject.clean.iter().map(signed).collect();
        let clean = wave(subject.clean, device);
        Self {
            delta: Tensor::from_slice(&start).to(device),
            velocity: clean.zeros_like(),
            clean,
            rng,
            scale: 1.0,
            piece_lengths: passage.pieces.iter().map(|piece| piece.0 as i64).collect(),
            is_by_telephone: passage.is_by_telephone,
        }
    }

    /// The pieces of `wave`, which is this clip in some form, as a recogniser gets them.
    pub fn heard(&self, wave: &Tensor, form: Form) -> Vec<Tensor> {
        let mut pieces = wave.split_with_sizes(&self.piece_lengths, 0);
        if self.is_by_telephone {
            pieces = pieces.iter().map(line::carry).collect();
        }
        if form == Form::Alone {
            return pieces;
        }
        let spaced: Vec<_> = pieces
            .iter()
            .map(|p| p.constant_pad_nd([ROW_GAP_SAMPLES, 0]))
            .collect();
        vec![Tensor::cat(&spaced, 0)]
    }

    /// `delta`, for a gradient to be taken with respect to.
    pub fn variable(&self) -> Tensor {
        self.delta.detach().set_requires_grad(true)
    }

    /// Shrinks the perturbation, and the bound on later steps, until the clip is clear enough.
    pub fn keep_intelligible(&mut self, min_stoi: f64) -> Result<()> {
        let is_by_telephone = self.is_by_telephone;
        let heard = |wave: Vec<f32>| match is_by_telephone {
            true => telephone::line(&wave, Law::Mu),
            false => Ok(wave),
        };
        let clean = heard(Vec::try_from(&self.clean)?)?;
        let is_unclear =
            |wave: Vec<f32>| stoi(&clean, &wave).is_some_and(|stoi| stoi < min_stoi + STOI_MARGIN);
        while self.scale * SHRINK >= LEAST_SCALE && is_unclear(heard(to_f32(&self.samples()?))?) {
            self.scale *= SHRINK;
            self.delta *= SHRINK;
        }
        Ok(())
    }

    /// `epsilon` and the clean samples are whole numbers, so rounding cannot cross the bound, and
    /// saturating only moves a sample back toward the clean one.
    pub fn samples(&self) -> Result<Vec<i16>> {
        let (min, max) = (f64::from(i16::MIN), f64::from(i16::MAX));
        let samples = (&self.clean + self.delta.round()).clamp(min, max);
        Ok(Vec::try_from(samples.to_kind(Kind::Int16))?)
    }
}
