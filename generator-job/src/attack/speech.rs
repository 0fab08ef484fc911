//! The attacker of clips that are heard.

use anyhow::Result;
use captchapool_audio::clean_up::{self, CleanUp, CleanUpError};
use captchapool_audio::{SAMPLE_RATE_HZ, to_f32};
use captchapool_crds::spec;

use super::attacker::{Attack, Attacker, JudgeEntry};
use super::interface::CleanUps;
use super::{decoder, judge};
use crate::clip::LabelledClip;
use crate::context::Context;
use crate::failure::refusal;

/// Has every judge that the spec names, and then those that `train` gives. A judge that cannot be
/// had is down. A clean-up that cannot run is an error.
pub fn speech_attacker(
    context: &Context,
    train: impl FnOnce() -> Vec<JudgeEntry>,
) -> Result<Box<dyn Attack>> {
    let clean_ups = AudioCleanUps(match context.spec.evaluation.clean_ups {
        spec::CleanUps::None => clean_up::none(),
        spec::CleanUps::Quick => clean_up::quick(),
        spec::CleanUps::Full => clean_up::full(),
    });
    // Now, and not after clips have been withdrawn.
    (clean_ups.apply_to(&vec![1; SAMPLE_RATE_HZ as usize / 4]))
        .map_err(|error| refusal(format!("spec.evaluation.cleanUps: {error}")))?;

    let decode = |entry: JudgeEntry| entry.with_decoders(|judge| decoder::all_for(context, judge));
    let mut judges: Vec<JudgeEntry> = judge::all(context).filter_map(decode).collect();
    judges.extend(train());
    Ok(Box::new(Attacker::new(
        &context.spec.challenge,
        clean_ups,
        judges,
    )))
}

struct AudioCleanUps(Vec<CleanUp>);

impl AudioCleanUps {
    fn apply_to(&self, samples: &[i16]) -> Result<Vec<Box<[f32]>>, CleanUpError> {
        let wave = to_f32(samples);
        let apply = |clean_up: &CleanUp| clean_up.apply(&wave).map(Vec::into_boxed_slice);
        self.0.iter().map(apply).collect()
    }
}

impl CleanUps<[f32]> for AudioCleanUps {
    fn names(&self) -> Vec<String> {
        self.0.iter().map(|one| one.name().to_owned()).collect()
    }

    fn apply(&self, clip: &LabelledClip) -> Result<Vec<Box<[f32]>>> {
        Ok(self.apply_to(clip.body(&clip.served))?)
    }

    fn source(&self, clip: &LabelledClip) -> Result<Option<Box<[f32]>>> {
        let clean = clip.clean.as_ref();
        Ok(clean.map(|clean| to_f32(clip.body(clean)).into()))
    }
}
