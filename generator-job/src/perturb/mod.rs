//! Adversarial perturbation by the sign of the gradient.
//!
//! With one target, the CTC loss, no momentum, and none of the other options, this is
//! Algorithm 1 (PGD) and Equation 5 (FGSM) of Hossen and Hei's aaeCAPTCHA paper. The default recipe
//! turns them all on.

mod clean_up;
mod clip;
mod line;
mod objective;

pub use clean_up::CleanUp;

use anyhow::Result;
use captchapool_crds::spec::{Method, Perturbation};
use tch::{Device, Tensor};

use crate::recogniser::Recogniser;
use clip::{Clip, Form};
use objective::Objective;

const STEPS_BETWEEN_STOI_CHECKS: u32 = 10;

/// A clip to perturb.
pub struct Subject<'a> {
    pub clean: &'a [i16],
    pub transcript: &'a str,
    /// All of this clip's random choices follow from it, whatever else is in the batch.
    pub seed: [u8; 32],
}

/// How a subject's samples reach a recogniser.
pub struct Passage {
    /// Each piece's length and transcript. The pieces lie end to end.
    pub pieces: Vec<(usize, String)>,
    /// Whether the samples are at 8 kHz, and go down a telephone line.
    pub is_by_telephone: bool,
}

impl Passage {
    pub fn transcript(&self) -> String {
        let texts: Vec<&str> = self.pieces.iter().map(|(_, text)| text.as_str()).collect();
        texts.join(" ")
    }
}

/// Returns each subject's perturbed samples, none of them more than `epsilon` from the clean one.
/// `min_stoi` is the floor that `adaptive_epsilon` keeps to. `before_step` can stop the work by failing.
pub fn perturb(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    subjects: &[Subject],
    device: Device,
    before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let whole = |subject: &Subject| Passage {
        pieces: vec![(subject.clean.len(), subject.transcript.to_owned())],
        is_by_telephone: false,
    };
    let subjects: Vec<_> = subjects
        .iter()
        .map(|subject| (subject, whole(subject)))
        .collect();
    perturb_pieces(recipe, min_stoi, targets, &subjects, device, before_step)
}

/// As [`perturb`], for subjects that are not heard whole and as they are.
pub fn perturb_pieces(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    subjects: &[(&Subject, Passage)],
    device: Device,
    mut before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let mut clips: Vec<Clip> = subjects
        .iter()
        .map(|(subject, passage)| Clip::new(subject, passage, recipe, device))
        .collect();
    let pieces = subjects.iter().flat_map(|(_, passage)| &passage.pieces);
    let alone: Vec<&str> = pieces.map(|(_, transcript)| transcript.as_str()).collect();
    let in_a_row: Vec<&str> = subjects
        .iter()
        .map(|(subject, _)| subject.transcript)
        .collect();
    let mut forms = vec![(Form::Alone, &alone)];
    forms.extend((alone.len() > in_a_row.len()).then_some((Form::InARow, &in_a_row)));
    let mut objectives = Vec::new();
    for (form, transcripts) in forms {
        let clean: Vec<Tensor> = clips.iter().flat_map(|c| c.heard(&c.clean, form)).collect();
        let objective = |target| Objective::new(recipe.loss, target, &clean, transcripts);
        let each = targets.iter().copied().map(objective);
        objectives.push((form, each.collect::<Result<Vec<_>>>()?));
    }

    let steps = if recipe.method == Method::Fgsm {
        1
    } else {
        recipe.steps
    };
    for step in 1..=steps {
        before_step()?;
        for clip in &mut clips {
            clip.velocity *= recipe.momentum;
        }
        for target in 0..targets.len() {
            // A perturbation made for one form loses much of its strength in the other.
            let (form, objectives) = &objectives[(step as usize + target) % objectives.len()];
            let gradients = gradients(recipe, &objectives[target], *form, &mut clips);
            for (clip, gradient) in clips.iter_mut().zip(gradients) {
                // Targets' gradients differ in scale by orders of magnitude. Each gets an equal say.
                clip.velocity += &gradient / gradient.abs().mean(None).clamp_min(1e-30);
            }
        }
        for clip in &mut clips {
            clip.step(recipe);
            if recipe.adaptive_epsilon && (step % STEPS_BETWEEN_STOI_CHECKS == 0 || step == steps) {
                clip.keep_intelligible(min_stoi)?;
            }
        }
    }
    clips.iter().map(Clip::samples).collect()
}

/// For each clip, the gradient of `-c1 * objective + c2 * |delta|` with respect to its `delta`.
fn gradients(
    recipe: &Perturbation,
    objective: &Objective,
    form: Form,
    clips: &mut [Clip],
) -> Vec<Tensor> {
    let deltas: Vec<Tensor> = clips
        .iter()
        .map(|clip| clip.delta.detach().set_requires_grad(true))
        .collect();
    let as_attacked = |(clip, delta): (&mut Clip, &Tensor)| {
        let pieces = clip.heard(&(&clip.clean + delta), form);
        let attack = |piece: &Tensor| clean_up::draw_and_apply(recipe, piece, &mut clip.rng);
        pieces.iter().map(attack).collect::<Vec<_>>()
    };
    let waves: Vec<Tensor> = clips
        .iter_mut()
        .zip(&deltas)
        .flat_map(as_attacked)
        .collect();
    let mut loss = objective.value(&waves) * -recipe.c1;
    if recipe.method == Method::Pgd && recipe.c2 > 0.0 {
        loss = deltas
            .iter()
            .fold(loss, |loss, delta| loss + delta.norm() * recipe.c2);
    }
    Tensor::run_backward(&[loss], &deltas, false, false)
}
