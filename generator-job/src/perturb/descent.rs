//! What a method of perturbation is given, and what it must do.

use anyhow::Result;
use captchapool_crds::spec::Perturbation;

use super::clip::Clip;
use super::subject::{Passage, Subject};
use crate::recogniser::SpeechModel;

pub trait Method {
    /// Whether a clip starts from random signs, and not from zero.
    fn starts_at_random(&self, recipe: &Perturbation) -> bool {
        recipe.random_start
    }

    /// Leaves each clip's perturbation in its `delta`, within `epsilon`.
    fn descend(&self, descent: Descent) -> Result<()>;
}

/// One batch on its way through a method.
pub struct Descent<'a> {
    pub recipe: &'a Perturbation,
    /// The floor that `adaptive_epsilon` keeps to.
    pub min_stoi: f64,
    pub targets: &'a [&'a dyn SpeechModel],
    pub subjects: &'a [(&'a Subject<'a>, Passage)],
    /// In the order of the subjects.
    pub clips: &'a mut [Clip],
    /// Stops the work by failing.
    pub before_step: &'a mut dyn FnMut() -> Result<()>,
}
