use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use anyhow::{Context, Result};
use captchapool_audio::{SAMPLE_RATE_HZ, to_level};
use captchapool_crds::spec::Synthesized;
use parking_lot::Mutex;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::piper::{Delivery, Piper};
use super::{SPEECH_RMS, Source, Utterance, sentence};
use crate::models::Models;

/// Piper starts and stops abruptly, and a listener needs a moment.
const MARGIN_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 10;

/// Piper voices speaking fresh sentences, each at its own pace and pitch.
pub struct Synthesizer {
    voices: Vec<Piper>,
    hasher: RandomState,
    spoken: Mutex<HashSet<u64>>,
}

impl Synthesizer {
    pub fn load(spec: &Synthesized, models: &Models, threads: usize) -> Result<Self> {
        let load = |voice| Piper::load(voice, models, threads);
        Ok(Self {
            voices: spec
                .voices
                .iter()
                .copied()
                .map(load)
                .collect::<Result<_>>()?,
            hasher: RandomState::new(),
            spoken: Mutex::default(),
        })
    }

    fn fresh_sentence(&self) -> String {
        let mut spoken = self.spoken.lock();
        loop {
            let sentence = sentence::draw(&mut rand::rng());
            if spoken.insert(self.hasher.hash_one(&sentence)) {
                return sentence;
            }
        }
    }

    /// In a random voice.
    pub fn say(&self, transcript: String) -> Result<Utterance> {
        let mut rng = rand::rng();
        let voice = self
            .voices
            .choose(&mut rng)
            .context("there are no voices")?;
        let delivery = Delivery {
            duration: rng.random_range(0.95..1.15),
            pitch: rng.random_range(0.94..1.06),
        };
        let margin = [0.0; MARGIN_SAMPLES];
        let speech = [&margin[..], &voice.speak(&transcript, delivery)?, &margin].concat();
        Ok(Utterance {
            samples: to_level(&speech, SPEECH_RMS),
            transcript,
            origin: voice.name.to_owned(),
            script: None,
        })
    }
}

impl Source for Synthesizer {
    fn next(&self) -> Result<Utterance> {
        self.say(self.fresh_sentence())
    }

    fn may_garble(&self) -> bool {
        true
    }
}
