//! What a visitor's recording is found to be.

use anyhow::Result;
use captchapool_audio::{
    DecodeError, SAMPLE_RATE_HZ, decode, decode_recording, replay, rms, without_offset,
};
use captchapool_pool::{Finding, MAX_RECORDING_SECONDS, Recording};

use super::analyser::{Analyser, Heard};

/// The likeness to the clip from which a recording is a copy of it.
pub const REPLAYED: f64 = 0.08;
/// In 16-bit units. A muted microphone gives less.
const LEAST_RMS: f64 = 10.0;
const LEAST_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 2;
const MAX_CLIP_SECONDS: u32 = 30;

/// `is_human` is asked last, and only if all else is in order.
pub fn check(
    analyser: &Analyser,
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
    let heard = analyser.hear(&wave)?;
    let clip = decode(recording.clip.into(), MAX_CLIP_SECONDS)?;
    Ok(if replay::likeness(&clip, &wave) >= REPLAYED {
        Finding::Replayed
    } else if !analyser.says(&heard, &recording.sentence) {
        Finding::WrongSentence
    } else if !is_human(&heard) {
        Finding::Synthetic
    } else {
        Finding::Passed
    })
}
