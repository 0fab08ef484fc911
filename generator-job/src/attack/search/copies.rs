//! The forms in which a search hears a clip, and what the report calls them.

use anyhow::Result;
use captchapool_audio::clean_up::noise_then_denoiser;

use crate::attack::trial::{Row, Strategy};

pub const ALL_MODELS: &str = "all models";
pub const AS_IT_IS: &str = "none";
/// A CTC model's log-probabilities are averaged over this many noisy copies.
pub const COPIES: u64 = 3;

pub fn chain_name() -> String {
    noise_then_denoiser(0).name().to_owned()
}

pub fn cleaned_copies(wave: &[f32]) -> Result<Vec<Vec<f32>>> {
    let copy = |number| Ok(noise_then_denoiser(number).apply(wave)?);
    (0..COPIES).map(copy).collect()
}

pub fn row(name: &str, rung: u8, clean_ups: &[&str]) -> Row {
    Row {
        name: name.to_owned(),
        strategies: vec![Strategy {
            suffix: "+search".into(),
            rung: Some(rung),
        }],
        clean_ups: clean_ups.iter().map(|name| (*name).to_owned()).collect(),
        absence: None,
        note: None,
    }
}
