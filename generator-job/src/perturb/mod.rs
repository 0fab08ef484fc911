//! Adversarial perturbation: `shaped` for sentences, and `pgd` for any clip.

mod clean_up;
mod clip;
mod line;
mod masking;
mod objective;
mod pgd;
mod shaped;
mod short_time;

pub use clean_up::CleanUp;

use anyhow::Result;
use captchapool_crds::spec::{Method, Perturbation};
use tch::Device;

use crate::recogniser::Recogniser;
use clip::Clip;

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
/// `Method::Auto` is PGD here; `Perturbation::method_for` chooses by the design.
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
    before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let mut clips: Vec<Clip> = subjects
        .iter()
        .map(|(subject, passage)| Clip::new(subject, passage, recipe, device))
        .collect();
    match recipe.method {
        Method::Shaped => shaped::descend(recipe, min_stoi, targets, &mut clips, before_step)?,
        _ => pgd::descend(recipe, min_stoi, targets, subjects, &mut clips, before_step)?,
    }
    clips.iter().map(Clip::samples).collect()
}
