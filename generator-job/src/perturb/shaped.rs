//! The default method for sentences. `docs/recipes.md` has what each choice was measured against.
//!
//! Sign steps spend as much on a sample that matters as on one that does not. These follow the
//! gradient itself, within a bound on the RMS, so the power goes where it does most.

use anyhow::Result;
use captchapool_crds::spec::Perturbation;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use tch::{Kind, Tensor};

use super::clean_up::{CleanUp, MAX_DELAY_SAMPLES};
use super::clip::{Clip, is_stoi_due};
use super::masking::Mask;
use super::objective::interpolate;
use crate::recogniser::{Recogniser, SAMPLES_PER_FRAME};

/// The RMS of the whole perturbation, and of the first and the last step, as shares of `epsilon`.
const MOST_RMS: f64 = 0.5;
const FIRST_STEP: f64 = 0.23;
const LAST_STEP: f64 = 0.05;

const MOMENTUM: f64 = 0.7;

/// A CTC model has no decoder to lead astray, so it fails later than a Whisper and needs more of the power.
const CTC_WEIGHT: f64 = 1.6;

/// Clipping takes some power away, so the gain that meets both bounds is found by repetition.
const PROJECTION_ROUNDS: usize = 3;

pub fn descend(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    clips: &mut [Clip],
    mut before_step: impl FnMut() -> Result<()>,
) -> Result<()> {
    let clean: Vec<Tensor> = clips.iter().map(|c| c.clean.shallow_clone()).collect();
    let masks: Vec<Mask> = clean.iter().map(Mask::of).collect();
    let clean_states: Vec<_> = targets.iter().map(|t| t.middle_states(&clean)).collect();
    let mut decks: Vec<Vec<Attack>> = clips.iter().map(|_| Vec::new()).collect();
    // The last target, which by default is the only one of its family, gets the first turn.
    let turns = targets.iter().zip(&clean_states).rev().cycle();
    // Tuned copies add turns, and take none from the recipe's own targets.
    let named = recipe.targets.len().min(targets.len()).max(1);
    let steps = recipe.steps * targets.len() as u32 / named as u32;
    for (step, (target, clean_states)) in (1..=steps).zip(turns) {
        before_step()?;
        let draw = |(clip, deck): (&mut Clip, _)| Attack::draw(deck, &mut clip.rng);
        let attacks: Vec<Attack> = clips.iter_mut().zip(&mut decks).map(draw).collect();
        let gradients = gradients(*target, clean_states, clips, &attacks);
        let progress = f64::from(step - 1) / f64::from((steps - 1).max(1));
        let size = FIRST_STEP + (LAST_STEP - FIRST_STEP) * progress;
        let weight = target.ctc().map_or(1.0, |_| CTC_WEIGHT);
        for ((clip, mask), gradient) in clips.iter_mut().zip(&masks).zip(gradients) {
            let epsilon = f64::from(recipe.epsilon) * clip.scale;
            // Targets' gradients differ in scale by orders of magnitude, so only their directions count.
            let direction = unit(&gradient.nan_to_num(0.0, 0.0, 0.0));
            clip.velocity = &clip.velocity * MOMENTUM + direction * weight;
            let moved = &clip.delta - unit(&mask.shape(&clip.velocity)) * (size * epsilon);
            clip.delta = project(&moved, epsilon);
            if recipe.adaptive_epsilon && is_stoi_due(step, steps) {
                clip.keep_intelligible(min_stoi)?;
            }
        }
    }
    Ok(())
}

/// For each clip, the gradient of how like the clean speech it still is to `target`.
fn gradients(
    target: &dyn Recogniser,
    clean_states: &[Tensor],
    clips: &[Clip],
    attacks: &[Attack],
) -> Vec<Tensor> {
    let deltas: Vec<Tensor> = clips.iter().map(Clip::variable).collect();
    let waves: Vec<Tensor> = (clips.iter().zip(&deltas).zip(attacks))
        .map(|((clip, delta), attack)| attack.apply(&(&clip.clean + delta)))
        .collect();
    let states = target.middle_states(&waves);
    let each: Vec<Tensor> = (states.iter().zip(clean_states).zip(attacks))
        .map(|((states, clean), attack)| likeness(states, &attack.align(clean, states.size()[0])))
        .collect();
    Tensor::run_backward(&[Tensor::stack(&each, 0).sum(None)], &deltas, false, false)
}

/// The mean cosine, with each feature centred and scaled over time. What all frames share tells of
/// the voice and the noise, and changing it hides no word.
fn likeness(states: &Tensor, clean: &Tensor) -> Tensor {
    let centred = |states: &Tensor| states - states.mean_dim(0, true, None);
    let clean = centred(clean);
    let spread = (clean.square().mean_dim(0, true, None) + 1e-6).sqrt();
    Tensor::cosine_similarity(&(centred(states) / &spread), &(clean / spread), 1, 1e-8).mean(None)
}

fn project(delta: &Tensor, epsilon: f64) -> Tensor {
    let clipped = |gain: &Tensor| (delta * gain).clamp(-epsilon, epsilon);
    let most = MOST_RMS * epsilon;
    let mut gain = Tensor::ones([], (Kind::Float, delta.device()));
    for _ in 0..PROJECTION_ROUNDS {
        gain = (&gain * most / rms(&clipped(&gain))).clamp_max(1.0);
    }
    let delta = clipped(&gain);
    &delta * (rms(&delta).reciprocal() * most).clamp_max(1.0)
}

fn unit(wave: &Tensor) -> Tensor {
    wave / rms(wave)
}

fn rms(wave: &Tensor) -> Tensor {
    wave.square().mean(None).sqrt().clamp_min(1e-30)
}

/// What an attacker does to the clip in one pass.
struct Attack {
    delay: i64,
    speed: f64,
    clean_ups: Vec<CleanUp>,
}

impl Attack {
    /// From a shuffled deck, so that a short run meets every kind. Most have noise that is louder
    /// than the perturbation: what outlasts that tends to outlast codecs and denoisers too.
    fn draw(deck: &mut Vec<Self>, rng: &mut ChaCha8Rng) -> Self {
        loop {
            if let Some(attack) = deck.pop() {
                return attack;
            }
            let cutoff_hz = rng.random_range(2500.0..5000.0);
            let reach = rng.random_range(3..=15);
            let speeds = [(); 2].map(|()| rng.random_range(0.86..1.14));
            let step = rng.random_range(700.0..1300.0);
            deck.extend([
                Self::new(1.0, Some(CleanUp::Quantize { step }), rng),
                Self::new(1.0, None, rng).with_noise(rng),
                Self::new(speeds[0], None, rng).with_noise(rng),
                Self::new(speeds[1], None, rng).with_noise(rng),
                Self::new(1.0, Some(CleanUp::LowPass { cutoff_hz }), rng).with_noise(rng),
                Self::new(1.0, Some(CleanUp::Median { reach }), rng),
            ]);
            deck.shuffle(rng);
        }
    }

    fn new(speed: f64, filter: Option<CleanUp>, rng: &mut ChaCha8Rng) -> Self {
        let faster = CleanUp::Speed { factor: speed };
        Self {
            delay: rng.random_range(0..=MAX_DELAY_SAMPLES),
            speed,
            clean_ups: [faster].into_iter().chain(filter).collect(),
        }
    }

    fn with_noise(mut self, rng: &mut ChaCha8Rng) -> Self {
        self.clean_ups.push(CleanUp::Noise {
            deviation: rng.random_range(200.0..500.0),
            seed: rng.random(),
        });
        self
    }

    fn apply(&self, wave: &Tensor) -> Tensor {
        let delayed = wave.constant_pad_nd([self.delay, 0]);
        (self.clean_ups.iter()).fold(delayed, |wave, clean_up| clean_up.apply(&wave))
    }

    /// The clean states at the moments that the attacked clip's frames show.
    fn align(&self, clean: &Tensor, frames: i64) -> Tensor {
        let delay = self.delay as f64 / SAMPLES_PER_FRAME as f64;
        let positions = Tensor::arange(frames, (Kind::Float, clean.device())) * self.speed - delay;
        interpolate(clean, &positions.clamp(0.0, (clean.size()[0] - 1) as f64))
    }
}
