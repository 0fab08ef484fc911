//! What a challenge is made of. Each medium draws, perturbs and admits its own clips, and says how
//! they are attacked.

pub mod grid;
mod interface;
mod sentence;
pub mod speech;
mod timer;
mod words;

pub use interface::{Maker, Medium, Speech, Worker};

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::design;

use crate::failure::refusal;
use speech::Spoken;

pub fn of(spec: &CaptchaPoolSpec) -> Result<&'static dyn Medium> {
    Ok(match design::Medium::of(spec.challenge.design) {
        design::Medium::Sentence => &Spoken(&sentence::Sentence),
        design::Medium::Words => &Spoken(&words::Words),
        design::Medium::Grid => &grid::Grid,
        other => return Err(refusal(format!("the generator cannot make {other:?}"))),
    })
}

/// For a `command` that works only on speech.
pub fn speech_of(spec: &CaptchaPoolSpec, command: &str) -> Result<&'static dyn Speech> {
    let design = spec.challenge.design;
    let refuse = || refusal(format!("`{command}` is for speech, and not for {design:?}"));
    of(spec)?.speech().ok_or_else(refuse)
}
