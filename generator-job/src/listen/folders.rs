//! Reads folders of speech to train the voice model on.

use anyhow::{Result, ensure};
use captchapool_audio::{MAX_FILE_BYTES, SAMPLE_RATE_HZ, decode, events, room};
use captchapool_pool::store::{Store, StoreError};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use tracing::{info, warn};

use super::analyser::Analyser;
use super::voices::Sample;
use crate::context::Context;
use crate::failure::refusal;
use crate::source::corpus::{is_audio, is_hidden};

const FEWEST_RECORDINGS: usize = 10;
const MAX_SECONDS: u32 = 40;
const LEAST_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 2;

pub struct Folder {
    uri: String,
    store: std::sync::Arc<dyn Store>,
    keys: Vec<String>,
    is_human: bool,
}

impl Folder {
    /// Takes at most `most` of its recordings, at random.
    pub fn open(context: &Context, uri: &str, is_human: bool, most: usize) -> Result<Self> {
        let store = context.models.stores.open(uri)?;
        let listed = context.wait(store.list(""))?.into_iter();
        let mut keys: Vec<String> = listed.map(|entry| entry.key).collect();
        keys.retain(|key| is_audio(key) && !is_hidden(key));
        keys.shuffle(&mut rand::rng());
        keys.truncate(most);
        check_count(uri, keys.len())?;
        Ok(Self {
            uri: uri.into(),
            store,
            keys,
            is_human,
        })
    }

    /// Each recording goes through a random room and codec first, whichever class it is of.
    pub fn hear(&self, context: &Context, analyser: &Analyser) -> Result<Vec<Sample>> {
        info!(recordings = self.keys.len(), "listening to {}", self.uri);
        let samples = context.hardware.spread(&self.keys, |key| {
            let speech = match self.read(context, key)? {
                Ok(speech) => speech,
                Err(reason) => {
                    warn!("skipped {}: it {reason}", key.escape_debug());
                    return Ok(None);
                }
            };
            let recorded = room::record(&speech, &mut ChaCha8Rng::from_seed(rand::random()))?;
            let (subfolder, _) = key.split_once('/').unwrap_or_default();
            Ok(Some(Sample {
                voice: analyser.hear(&recorded)?.voice,
                is_human: self.is_human,
                speaker: format!("{}/{subfolder}", self.uri),
            }))
        })?;
        let samples: Vec<Sample> = samples.into_iter().flatten().collect();
        check_count(&self.uri, samples.len())?;
        Ok(samples)
    }

    /// The inner error says why this recording is of no use; the outer one ends the run.
    fn read(&self, context: &Context, key: &str) -> Result<Result<Vec<f32>, String>> {
        let file = match context.wait(self.store.get(key, MAX_FILE_BYTES)) {
            Err(StoreError::TooLarge { .. }) => return Ok(Err("is too large".into())),
            file => file?.unwrap_or_default(),
        };
        Ok(match decode(file.into(), MAX_SECONDS) {
            Ok(speech) if events::trim(&speech).len() >= LEAST_SAMPLES => Ok(speech),
            Ok(_) => Err("is silent, or under half a second".into()),
            Err(error) => Err(error.to_string()),
        })
    }
}

fn check_count(uri: &str, count: usize) -> Result<()> {
    let problem = format!("{uri} has {count} usable recordings, and needs {FEWEST_RECORDINGS}");
    ensure!(count >= FEWEST_RECORDINGS, refusal(problem));
    Ok(())
}
