//! The fast gradient sign method: one step of `epsilon`. With one target, the CTC loss and none of
//! the other options, it is Equation 5 of Hossen and Hei's aaeCAPTCHA paper.

use anyhow::Result;

use super::sign_steps::SignSteps;
use crate::perturb::descent::{Descent, Method};

pub struct Fgsm;

impl Method for Fgsm {
    fn descend(&self, descent: Descent) -> Result<()> {
        let epsilon = f64::from(descent.recipe.epsilon);
        let steps = SignSteps {
            count: 1,
            norm_weight: 0.0,
            step: &|clip, direction| direction * (epsilon * clip.scale),
        };
        steps.take(descent)
    }
}
