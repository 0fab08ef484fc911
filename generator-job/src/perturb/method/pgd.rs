//! Projected gradient descent. With one target, the CTC loss, no momentum and none of the other
//! options, it is Algorithm 1 of Hossen and Hei's aaeCAPTCHA paper.

use anyhow::Result;

use super::sign_steps::SignSteps;
use crate::perturb::descent::{Descent, Method};

pub struct Pgd;

impl Method for Pgd {
    fn descend(&self, descent: Descent) -> Result<()> {
        let recipe = descent.recipe;
        let steps = SignSteps {
            count: recipe.steps,
            norm_weight: recipe.c2,
            step: &|clip, direction| {
                let epsilon = f64::from(recipe.epsilon) * clip.scale;
                let alpha = f64::from(recipe.alpha) * clip.scale;
                (&clip.delta + direction * alpha).clamp(-epsilon, epsilon)
            },
        };
        steps.take(descent)
    }
}
