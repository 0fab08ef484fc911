//! Steps by the sign of the gradient, which PGD and FGSM share.

use anyhow::Result;
use captchapool_crds::spec::Perturbation;
use tch::Tensor;

use crate::perturb::clean_up;
use crate::perturb::clip::{Clip, Form, is_stoi_due};
use crate::perturb::descent::Descent;
use crate::perturb::objective::Objective;

pub struct SignSteps<'a> {
    pub count: u32,
    /// The weight of the perturbation's L2 norm in the loss.
    pub norm_weight: f64,
    /// A clip's next `delta`, given the signs that lower the loss.
    pub step: &'a dyn Fn(&Clip, Tensor) -> Tensor,
}

impl SignSteps<'_> {
    pub fn take(&self, descent: Descent) -> Result<()> {
        let Descent {
            recipe,
            min_stoi,
            targets,
            subjects,
            clips,
            before_step,
        } = descent;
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

        for step in 1..=self.count {
            before_step()?;
            for clip in &mut *clips {
                clip.velocity *= recipe.momentum;
            }
            for target in 0..targets.len() {
                // A perturbation made for one form loses much of its strength in the other.
                let (form, objectives) = &objectives[(step as usize + target) % objectives.len()];
                let gradients = self.gradients(recipe, &objectives[target], *form, clips)?;
                for (clip, gradient) in clips.iter_mut().zip(gradients) {
                    // Targets' gradients differ in scale by orders of magnitude. Each gets an equal say.
                    clip.velocity += &gradient / gradient.abs().mean(None).clamp_min(1e-30);
                }
            }
            for clip in &mut *clips {
                let direction = -clip.velocity.nan_to_num(0.0, None, None).sign();
                clip.delta = (self.step)(clip, direction);
                if recipe.adaptive_epsilon && is_stoi_due(step, self.count) {
                    clip.keep_intelligible(min_stoi)?;
                }
            }
        }
        Ok(())
    }

    /// For each clip, the gradient of `-c1 * objective + norm_weight * |delta|` with respect to its `delta`.
    fn gradients(
        &self,
        recipe: &Perturbation,
        objective: &Objective,
        form: Form,
        clips: &mut [Clip],
    ) -> Result<Vec<Tensor>> {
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
        let mut loss = objective.value(&waves)? * -recipe.c1;
        if self.norm_weight > 0.0 {
            loss = deltas
                .iter()
                .fold(loss, |loss, delta| loss + delta.norm() * self.norm_weight);
        }
        Ok(Tensor::f_run_backward(&[loss], &deltas, false, false)?)
    }
}
