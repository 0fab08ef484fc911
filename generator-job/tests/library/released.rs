//! A manifest keeps its revision, so a method must keep its samples.
//!
//! `tests/fixtures/perturbed.json` holds every `STRIDE`th change that commit 11abe9d made in these
//! cases. They go through the interface of that commit, which is how this file ran there.

#![allow(deprecated, reason = "the released interface is under test")]

use captchapool_audio::rms;
use captchapool_crds::spec::{Loss, Method, Perturbation};
use captchapool_generator::perturb::{Passage, Subject, perturb_pieces};
use captchapool_generator::recogniser::{self, Recogniser};
use serde_json::Value;

use crate::*;

const STRIDE: usize = 32;

static TARGETS: LazyLock<[Box<dyn Recogniser>; 2]> = LazyLock::new(|| {
    [TINY, WAV2VEC2]
        .map(|name| recogniser::load(&models(), &name.into(), cpu(Kind::Float)).unwrap())
});

fn recipe(method: Method, steps: u32) -> Perturbation {
    let mut recipe = Perturbation {
        method,
        steps,
        ..Perturbation::default()
    };
    recipe.targets.truncate(TARGETS.len());
    recipe
}

/// The size of the difference from the released changes, over their own size.
fn drift(case: &str, recipe: &Perturbation, is_by_telephone: bool) -> f64 {
    let clean = &speech()[..16_000];
    let subject = Subject {
        clean,
        transcript: "the teacher found",
        seed: [7; 32],
    };
    let pieces = match is_by_telephone {
        true => vec![(7000, "the teacher".into()), (9000, "found".into())],
        false => vec![(clean.len(), subject.transcript.into())],
    };
    let passage = Passage {
        pieces,
        is_by_telephone,
    };
    let targets = TARGETS.each_ref().map(Box::as_ref);
    let targets = &targets[usize::from(recipe.loss == Loss::Ctc)..];
    let subjects = [(&subject, passage)];
    let perturbed = perturb_pieces(recipe, 0.85, targets, &subjects, Device::Cpu, || Ok(()));
    let perturbed = perturbed.unwrap().remove(0);

    let file = std::fs::read(in_repo("tests/fixtures/perturbed.json")).unwrap();
    let released = serde_json::from_slice::<Value>(&file).unwrap()[case].take();
    let released: Vec<f32> = serde_json::from_value(released).unwrap();
    let changes = (perturbed.iter().zip(clean).step_by(STRIDE)).map(|(a, b)| f32::from(a - b));
    let apart: Vec<f32> = changes.zip(&released).map(|(a, b)| a - b).collect();
    assert_eq!(apart.len(), clean.len() / STRIDE);
    rms(&apart) / rms(&released)
}

/// On one processor the samples are equal. Another rounds otherwise, which can flip the sign of a
/// gradient that is all but zero. Another seed is about 1.4 away.
#[track_caller]
fn assert_kept(case: &str, recipe: &Perturbation, is_by_telephone: bool, most: f64) {
    let drift = drift(case, recipe, is_by_telephone);
    assert!(
        drift < most,
        "{case} is {drift} away from its released samples"
    );
}

#[test]
fn shaped_keeps_its_samples() {
    assert_kept("shaped", &recipe(Method::Shaped, 6), false, 0.1);
}

#[test]
fn pgd_keeps_its_samples_whole_and_in_pieces_by_telephone() {
    let weighted = Perturbation {
        loss: Loss::Ctc,
        c2: 0.125,
        ..recipe(Method::Pgd, 2)
    };
    assert_kept("pgd", &recipe(Method::Pgd, 2), false, 0.25);
    assert_kept("pgd-ctc", &weighted, false, 0.25);
    assert_kept("pgd-telephone", &recipe(Method::Auto, 2), true, 0.25);
}

#[test]
fn fgsm_keeps_its_samples() {
    assert_kept("fgsm", &recipe(Method::Fgsm, 5), false, 0.25);
}

#[test]
fn the_released_recognisers_still_transcribe_and_tell_which_has_ctc() {
    for (model, name) in TARGETS.iter().zip([TINY, WAV2VEC2]) {
        let heard = model.transcribe(&[wave(&speech())]);
        assert_eq!(heard[0], reference(name)["transcript"]);
        assert_eq!(model.ctc().is_some(), name == WAV2VEC2);
    }
}
