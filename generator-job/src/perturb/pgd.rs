//! Steps by the sign of the gradient.
//!
//! With one target, the CTC loss, no momentum, and none of the other options, this is
//! Algorithm 1 (PGD) and Equation 5 (FGSM) of Hossen and Hei's aaeCAPTCHA paper.

use anyhow::Result;
use captchapool_crds::spec::{Method, Perturbation};
use tch::Tensor;

use super::clip::{Clip, Form, is_stoi_due};
use super::objective::Objective;
use super::{Passage, Subject, clean_up};
use crate::recogniser::Recogniser;

pub fn descend(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    subjects: &[(&Subject, Passage)],
    clips: &mut [Clip],
    mut before_step: impl FnMut() -> Result<()>,
) -> Result<()> {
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
        for clip in &mut *clips {
            clip.velocity *= recipe.momentum;
        }
        for target in 0..targets.len() {
            // A perturbation made for one form loses much of its strength in the other.
            let (form, objectives) = &objectives[(step as usize + target) % objectives.len()];
            let gradients = gradients(recipe, &objectives[target], *form, clips);
            for (clip, gradient) in clips.iter_mut().zip(gradients) {
                // Targets' gradients differ in scale by orders of magnitude. Each gets an equal say.
                clip.velocity += &gradient / gradient.abs().mean(None).clamp_min(1e-30);
            }
        }
        for clip in &mut *clips {
            take_step(recipe, clip);
            if recipe.adaptive_epsilon && is_stoi_due(step, steps) {
                clip.keep_intelligible(min_stoi)?;
            }
        }
    }
    Ok(())
}

fn take_step(recipe: &Perturbation, clip: &mut Clip) {
    let [epsilon, alpha] = [recipe.epsilon, recipe.alpha].map(|size| f64::from(size) * clip.scale);
    let descent = -clip.velocity.nan_to_num(0.0, None, None).sign();
    clip.delta = match recipe.method {
        Method::Fgsm => descent * epsilon,
        _ => (&clip.delta + descent * alpha).clamp(-epsilon, epsilon),
    };
}

/// For each clip, the gradient of `-c1 * objective + c2 * |delta|` with respect to its `delta`.
fn gradients(
    recipe: &Perturbation,
    objective: &Objective,
    form: Form,
    clips: &mut [Clip],
) -> Vec<Tensor> {
    let deltas: Vec<Tensor> = clips.iter().map(Clip::variable).collect();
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
    if recipe.method != Method::Fgsm && recipe.c2 > 0.0 {
        loss = deltas
            .iter()
            .fold(loss, |loss, delta| loss + delta.norm() * recipe.c2);
    }
    Tensor::run_backward(&[loss], &deltas, false, false)
}
