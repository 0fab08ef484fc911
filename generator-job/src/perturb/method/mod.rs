//! The methods that `spec.perturbation.method` names.

mod fgsm;
mod pgd;
mod shaped;
mod sign_steps;

use anyhow::Result;
use captchapool_crds::spec::{self, Perturbation};
use tch::Device;

use super::clip::Clip;
use super::descent::{Descent, Method};
use super::subject::{Passage, Subject};
use crate::compute::fallible;
use crate::recogniser::SpeechModel;

/// With no wildcard, a new variant does not compile until it has a method.
#[deny(
    clippy::wildcard_enum_match_arm,
    clippy::match_wildcard_for_single_variants
)]
fn named(method: spec::Method) -> &'static dyn Method {
    match method {
        spec::Method::Shaped => &shaped::Shaped,
        spec::Method::ShapedPgd => &shaped::ShapedPgd,
        spec::Method::Pgd | spec::Method::Auto => &pgd::Pgd,
        spec::Method::Fgsm => &fgsm::Fgsm,
    }
}

/// Returns each subject's perturbed samples, none of them more than `epsilon` from the clean one.
///
/// `min_stoi` is the floor that `adaptive_epsilon` keeps to. `before_step` can stop the work by
/// failing. `Method::Auto` is PGD here; `CaptchaPoolSpec::method` chooses by the design and edition.
pub fn apply(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn SpeechModel],
    subjects: &[(&Subject, Passage)],
    device: Device,
    mut before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let method = named(recipe.method);
    let start = match method.starts_at_random(recipe) {
        true => recipe.epsilon as f32 / 10.0,
        false => 0.0,
    };
    fallible(|| {
        let mut clips: Vec<Clip> = (subjects.iter())
            .map(|(subject, passage)| Clip::new(subject, passage, start, device))
            .collect();
        method.descend(Descent {
            recipe,
            min_stoi,
            targets,
            subjects,
            clips: &mut clips,
            before_step: &mut before_step,
        })?;
        clips.iter().map(Clip::samples).collect()
    })
}
