//! A team's own recordings, in a folder or in S3.

mod catalogue;
mod table;

pub use catalogue::{Catalogue, Recording};
pub(crate) use catalogue::{is_audio, is_hidden};

use std::collections::HashSet;
use std::sync::{Arc, Once};

use anyhow::{Context, Result};
use captchapool_audio::{MAX_FILE_BYTES, decode, rms, stoi, to_f32, to_level, without_offset};
use captchapool_crds::spec;
use captchapool_pool::store::{Store, StoreError};
use captchapool_pool::{Keyring, Ledger, Pool};
use parking_lot::Mutex;
use tracing::warn;

use super::{SPEECH_RMS, Source, Utterance};
use crate::failure::refusal;
use crate::stores::Stores;

/// About -70 dB of full scale. Raising anything quieter to speech level gives only noise.
pub(super) const SILENCE_RMS: f64 = 10.0;

pub struct Corpus {
    stores: Stores,
    store: Arc<dyn Store>,
    recordings: Vec<Recording>,
    max_seconds: u32,
    ledger: Mutex<Ledger>,
    skipped: Mutex<HashSet<usize>>,
    reuse_warning: Once,
}

impl Corpus {
    pub fn open(spec: &spec::Corpus, stores: &Stores, pool: &Pool, keys: &Keyring) -> Result<Self> {
        let store = stores.open(&spec.uri)?;
        let recordings = stores
            .wait(Catalogue::read(store.as_ref()))?
            .accept(&spec.uri)?;
        let names: Vec<&str> = recordings
            .iter()
            .map(|recording| recording.key.as_str())
            .collect();
        let ledger = stores.wait(Ledger::open(pool, keys, &names));
        Ok(Self {
            ledger: Mutex::new(ledger.context("cannot read which recordings have been used")?),
            stores: stores.clone(),
            store,
            recordings,
            max_seconds: spec.max_seconds,
            skipped: Mutex::default(),
            reuse_warning: Once::new(),
        })
    }

    /// The inner error says why this recording is of no use; the outer one ends the run.
    fn load(&self, key: &str) -> Result<Result<Vec<i16>, String>, StoreError> {
        Ok(
            match self.stores.wait(self.store.get(key, MAX_FILE_BYTES)) {
                Ok(Some(file)) => speech(file.into(), self.max_seconds),
                Ok(None) => Err("has gone".into()),
                Err(error) if error.is_transient() => return Err(error),
                Err(error) => Err(format!("cannot be read: {error}")),
            },
        )
    }
}

impl Source for Corpus {
    fn next(&self) -> Result<Utterance> {
        loop {
            let Some((index, uses)) = self.stores.wait(self.ledger.lock().take())? else {
                return Err(refusal(
                    "no recording in the corpus is usable; see the warnings above",
                ));
            };
            let Recording { key, transcript } = &self.recordings[index];
            match self.load(key)? {
                Ok(samples) => {
                    if uses > 1 {
                        let warning = || warn!("every recording has been used; reusing them");
                        self.reuse_warning.call_once(warning);
                    }
                    let (transcript, origin) = (transcript.clone(), key.clone());
                    return Ok(Utterance {
                        samples,
                        transcript,
                        origin,
                        script: None,
                    });
                }
                Err(reason) => {
                    self.ledger.lock().discard(index);
                    if self.skipped.lock().insert(index) {
                        warn!("skipped {}: it {reason}", key.escape_debug());
                    }
                }
            }
        }
    }

    fn may_garble(&self) -> bool {
        false
    }
}

fn speech(file: Vec<u8>, max_seconds: u32) -> Result<Vec<i16>, String> {
    let decoded = decode(file, max_seconds).map_err(|error| error.to_string())?;
    if rms(&without_offset(&decoded)) < SILENCE_RMS {
        return Err("is silent".into());
    }
    let samples = to_level(&decoded, SPEECH_RMS);
    let wave = to_f32(&samples);
    stoi(&wave, &wave).ok_or("holds less than half a second of speech")?;
    Ok(samples)
}
