//! [`apply`] for programs that were written against `Recogniser`.

#![allow(deprecated, reason = "this is where they are defined")]

use anyhow::Result;
use captchapool_crds::spec::Perturbation;
use tch::Device;

use super::method::apply;
use super::subject::{Passage, Subject};
use crate::recogniser::deprecated::Adapter;
use crate::recogniser::{Recogniser, SpeechModel};

#[deprecated(note = "use `apply` with `Passage::whole`")]
pub fn perturb(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    subjects: &[Subject],
    device: Device,
    before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let subjects = subjects.iter().map(|one| (one, Passage::whole(one)));
    let subjects: Vec<_> = subjects.collect();
    perturb_pieces(recipe, min_stoi, targets, &subjects, device, before_step)
}

#[deprecated(note = "use `apply`")]
pub fn perturb_pieces(
    recipe: &Perturbation,
    min_stoi: f64,
    targets: &[&dyn Recogniser],
    subjects: &[(&Subject, Passage)],
    device: Device,
    before_step: impl FnMut() -> Result<()>,
) -> Result<Vec<Vec<i16>>> {
    let adapters: Vec<Adapter> = targets.iter().copied().map(Adapter).collect();
    let targets = Vec::from_iter(adapters.iter().map(|one| one as &dyn SpeechModel));
    apply(recipe, min_stoi, &targets, subjects, device, before_step)
}
