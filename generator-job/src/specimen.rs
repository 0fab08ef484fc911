//! Stored clips, opened for judging or training. Reading a clip does not use it up.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use captchapool_audio::{SAMPLE_RATE_HZ, decode_at, resample, to_f32, to_i16};
use captchapool_pool::design::{Question, Script};
use captchapool_pool::{BatchId, PoolError};
use tracing::warn;

use crate::run::Outcome;
use crate::site::Site;
use crate::solver::body;
use crate::source::Utterance;

const MAX_CLIP_SECONDS: u32 = 120;

#[derive(Clone)]
pub struct Specimen {
    pub id: String,
    /// `None` for a clip that was made only to be judged.
    pub batch: Option<BatchId>,
    pub answer: String,
    /// `None` for a sentence.
    pub script: Option<Script>,
    /// As it reaches a listener: a clip for the telephone has been down the line.
    pub served: Vec<i16>,
    /// `None` if its batch was stored without sources.
    pub clean: Option<Vec<i16>>,
    pub snr_db: f64,
    pub stoi: f64,
}

impl Specimen {
    pub fn utterance(&self) -> Option<Utterance> {
        let mut utterance = Utterance {
            samples: self.clean.clone()?,
            transcript: self.transcript(),
            origin: String::new(),
            script: self.script.clone(),
        };
        let wave = resample(
            &to_f32(&utterance.samples),
            SAMPLE_RATE_HZ,
            utterance.rate_hz(),
        );
        utterance.samples = to_i16(&wave.ok()?);
        Some(utterance)
    }

    pub fn question(&self) -> Question {
        Question::of(self.script.as_ref())
    }

    pub fn transcript(&self) -> String {
        let script = self.script.as_ref();
        script.map_or_else(|| self.answer.clone(), |script| script.words().join(" "))
    }

    /// The part of either form that holds the answer.
    pub fn body<'a>(&self, samples: &'a [i16]) -> &'a [i16] {
        self.script
            .as_ref()
            .map_or(samples, |script| body(samples, script))
    }
}

impl TryFrom<Outcome> for Specimen {
    type Error = anyhow::Error;

    fn try_from(outcome: Outcome) -> Result<Self> {
        let utterance = outcome.utterance;
        Ok(Self {
            answer: utterance.answer(),
            id: outcome.id,
            batch: None,
            served: to_i16(&utterance.as_heard(&outcome.samples)?),
            clean: Some(to_i16(&utterance.as_heard(&utterance.samples)?)),
            script: utterance.script,
            snr_db: outcome.snr_db,
            stoi: outcome.stoi,
        })
    }
}

impl Site {
    /// Unclaimed batches that may be served and that the keys open, oldest first.
    pub fn live_batches(&self) -> Result<Vec<BatchId>> {
        let mut revoked = self.wait(self.pool.revoked())?;
        revoked.extend(self.spec.revoked_revisions.iter().cloned());
        let mut live = self.wait(self.pool.inventory())?.unclaimed;
        live.retain(|batch| batch.opens_with(&self.keys) && !revoked.contains(&batch.revision));
        Ok(live)
    }

    /// Batches that have left the stock and that the keys open, oldest first.
    pub fn used_batches(&self) -> Result<Vec<BatchId>> {
        let claimed = self.wait(self.pool.inventory())?.claimed;
        let mut used = self.wait(self.pool.retired())?;
        used.extend(claimed.into_iter().map(|(batch, _)| batch));
        used.retain(|batch| batch.opens_with(&self.keys));
        used.sort();
        used.dedup();
        Ok(used)
    }

    /// The clips of `batches` that are of the spec's design, read only as they are asked for.
    pub fn specimens(
        &self,
        batches: impl IntoIterator<Item = BatchId>,
    ) -> impl Iterator<Item = Result<Specimen>> {
        batches.into_iter().flat_map(|id| match self.open(&id) {
            Ok(specimens) => specimens.into_iter().map(Ok).collect(),
            // The operator turns stock over while this runs.
            Err(error) if matches!(error.downcast_ref(), Some(PoolError::Missing(_))) => {
                warn!("batch {id} has gone since it was listed");
                Vec::new()
            }
            Err(error) => vec![Err(error)],
        })
    }

    /// Up to `most` clips of `batches` that have their clean speech.
    pub fn pairs(
        &self,
        batches: impl IntoIterator<Item = BatchId>,
        most: usize,
    ) -> Result<Vec<Specimen>> {
        let lacks_source = |read: &Result<Specimen>| read.as_ref().is_ok_and(|s| s.clean.is_none());
        let pairs = self.specimens(batches).filter(|read| !lacks_source(read));
        pairs.take(most).collect()
    }

    fn open(&self, id: &BatchId) -> Result<Vec<Specimen>> {
        let clips = self.wait(self.pool.read_used_batch(id, &self.keys))?;
        let sources = self.wait(self.pool.read_sources(id, &clips, &self.keys))?;
        let mut sources = sources.into_iter().flatten();
        let mut specimens = Vec::new();
        for clip in clips {
            let source = sources.next();
            // Stock of the design before is on its way out, and the solvers are not made for it.
            if clip.secret.question().design != self.spec.challenge.design.of_clips() {
                continue;
            }
            let form = Utterance {
                samples: Vec::new(),
                transcript: clip.secret.transcript,
                origin: clip.secret.origin,
                script: clip.secret.script,
            };
            let samples = |wav: &[u8]| -> Result<Vec<i16>> {
                let stored = decode_at(wav.to_vec(), MAX_CLIP_SECONDS, form.rate_hz())?;
                Ok(to_i16(&form.as_heard(&to_i16(&stored))?))
            };
            specimens.push(Specimen {
                served: samples(&clip.wav)?,
                clean: source.map(|wav| samples(&wav)).transpose()?,
                batch: Some(id.clone()),
                id: clip.id,
                answer: clip.secret.answer,
                script: form.script,
                snr_db: clip.snr_db,
                stoi: clip.stoi,
            });
        }
        Ok(specimens)
    }
}

/// The batches that were claimed so that their clips could be sent to an outside service.
#[derive(Default)]
pub struct Withdrawals {
    won: HashMap<BatchId, bool>,
}

impl Withdrawals {
    /// Whether `specimen` will never be served. If a gateway claimed its batch first it will be, and
    /// must not leave.
    pub fn withdraw(&mut self, site: &Site, specimen: &Specimen) -> Result<bool> {
        let Some(batch) = &specimen.batch else {
            return Ok(true);
        };
        if !self.won.contains_key(batch) {
            // A claim also succeeds on a batch that was served and retired since it was read.
            let won = site.wait(site.pool.claim(batch))?
                && site.wait(site.pool.read_batch(batch, &site.keys)).is_ok();
            self.won.insert(batch.clone(), won);
        }
        Ok(self.won[batch])
    }

    pub fn clips(&self) -> u32 {
        let won = self.won.iter().filter(|(_, won)| **won);
        won.map(|(batch, _)| batch.clips).sum()
    }
}

/// The names of the batches that `specimens` came from.
pub fn batch_names(specimens: &[Specimen]) -> Vec<String> {
    let batches: HashSet<&BatchId> = specimens.iter().flat_map(|s| &s.batch).collect();
    let mut names: Vec<String> = batches.into_iter().map(BatchId::to_string).collect();
    names.sort();
    names
}
