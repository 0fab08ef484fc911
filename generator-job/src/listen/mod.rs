//! The `SpokenRepeat` design: whether a recording says a sentence, and whether a person said it.
//! After Shirali-Shahreza, Ganjali and Balakrishnan, with wav2vec2 in place of their acoustic model.

mod alignment;
mod ears;
pub(crate) mod folders;
pub(crate) mod service;
mod voices;

pub use ears::{Ears, Heard};
pub use voices::{Sample, Voices};

use anyhow::Result;
use captchapool_audio::{
    DecodeError, SAMPLE_RATE_HZ, decode, decode_recording, replay, rms, without_offset,
};
use captchapool_pool::{Finding, MAX_RECORDING_SECONDS, Recording};

/// The recogniser that listens. A voice model fits only this one.
pub const MODEL: &str = "facebook/wav2vec2-base-960h";

/// The likeness to the clip from which a recording is a copy of it.
pub const REPLAYED: f64 = 0.08;
/// In 16-bit units. A muted microphone gives less.
const LEAST_RMS: f64 = 10.0;
const LEAST_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 2;
const MAX_CLIP_SECONDS: u32 = 30;

/// `is_human` is asked last, and only if all else is in order.
pub(crate) fn judge(
    ears: &Ears,
    recording: Recording,
    is_human: impl FnOnce(&Heard) -> bool,
) -> Result<Finding> {
    let wave = match decode_recording(recording.file.into(), MAX_RECORDING_SECONDS) {
        Ok(wave) => without_offset(&wave),
        Err(DecodeError::TooLong(_)) => return Ok(Finding::TooLong),
        Err(_) => return Ok(Finding::Unreadable),
    };
    if wave.len() < LEAST_SAMPLES || rms(&wave) < LEAST_RMS {
        return Ok(Finding::Silent);
    }
    // Before the cheaper test, so that the time taken does not tell which one failed.
    let heard = ears.hear(&wave)?;
    let clip = decode(recording.clip.into(), MAX_CLIP_SECONDS)?;
    Ok(if replay::likeness(&clip, &wave) >= REPLAYED {
        Finding::Replayed
    } else if !ears.says(&heard, &recording.sentence) {
        Finding::WrongSentence
    } else if !is_human(&heard) {
        Finding::Synthetic
    } else {
        Finding::Passed
    })
}
