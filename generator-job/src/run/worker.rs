//! What each worker thread does: draw speech, perturb it, check it.

use std::sync::mpsc::SyncSender;
use std::time::Instant;

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;

use super::Work;
use super::admission::Panel;
use super::outcome::Outcome;
use super::quota::{Quota, Reservation, Stopped};
use crate::compute::{BatchLimit, memory};
use crate::metrics::Metrics;
use crate::source::{Source, Utterance};

/// Speech is drawn for this many batches at once and sorted, so that a batch is of like length.
const BATCHES_PER_DRAW: usize = 4;

/// What the workers share.
pub struct Workshop<'a> {
    pub spec: &'a CaptchaPoolSpec,
    pub source: &'a dyn Source,
    pub panel: &'a Panel,
    pub quota: &'a Quota,
    pub metrics: &'a Metrics,
    pub batch_limit: BatchLimit,
    pub cores: usize,
}

impl Work for Workshop<'_> {
    fn work(&self, outcomes: &SyncSender<Outcome>) -> Result<()> {
        loop {
            let batch = self.batch_limit.get();
            let most = if batch > 1 {
                batch * BATCHES_PER_DRAW
            } else {
                1
            };
            let Some(reservation) = self.quota.reserve(most) else {
                return Ok(());
            };
            self.fulfil(reservation, outcomes)?;
        }
    }
}

impl Workshop<'_> {
    fn fulfil(&self, mut reservation: Reservation, outcomes: &SyncSender<Outcome>) -> Result<()> {
        let mut utterances = self.draw(reservation.clips)?;
        utterances.sort_by_key(|utterance| utterance.samples.len());
        self.batch_limit.for_each(&utterances, |batch| {
            let mut settled = Ok(());
            for outcome in self.attempt(batch)? {
                let verdict = outcome.verdict;
                outcomes.send(outcome).map_err(|_| Stopped)?;
                settled = settled.and(reservation.settle(verdict));
            }
            settled
        })
    }

    /// Up to `count` utterances: garbled ones are dropped before any work is spent on them.
    fn draw(&self, count: u32) -> Result<Vec<Utterance>> {
        memory::release_freed();
        let ear = |take: &[f32], word: &str, vocabulary: &[String]| {
            let is_clear = self.panel.hears(take, word, vocabulary);
            self.metrics.garbled.inc_by((!is_clear).into());
            is_clear
        };
        let next = |_| self.check_in().and_then(|_| self.source.next_clear(&ear));
        let drawn: Vec<Utterance> = (0..count).map(next).collect::<Result<_>>()?;
        if !self.source.may_garble() {
            return Ok(drawn);
        }
        let mut kept = Vec::new();
        self.batch_limit.for_each(&drawn, |batch| {
            for (utterance, understood) in batch.iter().zip(self.panel.understands(batch)) {
                self.quota.note_clean_check(understood)?;
                if understood {
                    kept.push(utterance.clone());
                } else {
                    self.metrics.garbled.inc();
                }
            }
            Ok(())
        })?;
        Ok(kept)
    }

    fn attempt(&self, batch: &[Utterance]) -> Result<Vec<Outcome>> {
        // Wall time is shared equally among the workers that are busy in it.
        let (mut share_seconds, mut lap_start) = (0.0, Instant::now());
        let mut lap = |busy_workers: usize| {
            let lap_start = std::mem::replace(&mut lap_start, Instant::now());
            share_seconds += lap_start.elapsed().as_secs_f64() / busy_workers as f64;
        };
        let perturbed = self
            .panel
            .perturb(self.spec, batch, || self.check_in().map(&mut lap))?;
        lap(self.quota.busy_workers());

        let mut outcomes = self.panel.admit(self.spec, batch, perturbed)?;
        for outcome in &mut outcomes {
            outcome.perturb_seconds = share_seconds / batch.len() as f64;
        }
        Ok(outcomes)
    }

    fn check_in(&self) -> Result<usize> {
        self.quota.check_in(self.cores)
    }
}
