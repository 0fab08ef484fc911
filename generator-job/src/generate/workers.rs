//! Workers make clips until enough are admitted, and the calling thread stores them.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

use super::audition::Audition;
use super::quota::Quota;
use super::summary::Summary;
use crate::batches::Writer;
use crate::clip::Outcome;
use crate::compute::Hardware;
use crate::medium::{Maker, Worker};
use crate::metrics::Metrics;

/// Outcomes that may wait while the store is slow, before the workers do.
const BACKLOG: usize = 256;

#[derive(Debug, thiserror::Error)]
#[error("the run was stopped")]
struct Stopped;

struct Thread<'a> {
    quota: &'a Quota,
    cores: usize,
}

impl Thread<'_> {
    /// Until the quota is met or it fails.
    fn work(&self, maker: &dyn Maker, outcomes: &SyncSender<Outcome>) -> Result<()> {
        while let Some(mut reservation) = self.quota.reserve(maker.clips_at_once()) {
            maker.attempt(reservation.clips, self, &mut |batch| {
                // Every finished clip is stored, even if the first is one miss too many.
                let mut settled = Ok(());
                for outcome in batch {
                    let verdict = outcome.verdict;
                    outcomes.send(outcome).map_err(|_| Stopped)?;
                    settled = settled.and(reservation.settle(verdict));
                }
                settled
            })?;
        }
        Ok(())
    }
}

impl Worker for Thread<'_> {
    /// Its share grows as other workers run out of clips.
    fn check_in(&self) -> Result<()> {
        ensure!(!self.quota.is_stopped(), Stopped);
        let threads = (self.cores / self.busy_workers()).max(1) as i32;
        if tch::get_num_threads() != threads {
            tch::set_num_threads(threads);
        }
        Ok(())
    }

    fn busy_workers(&self) -> usize {
        self.quota.busy_workers()
    }
}

/// A worker leaves when the run is over or it has failed. Either way the others should too.
impl Drop for Thread<'_> {
    fn drop(&mut self) {
        self.quota.stop();
    }
}

/// Everything that hears of a finished clip.
pub struct Sinks<'a> {
    pub writer: Writer<'a>,
    pub audition: Option<Audition>,
    pub summary: &'a mut Summary,
    pub metrics: &'a Metrics,
}

/// However the run ends, the clips that were admitted are stored first.
pub fn run(maker: &dyn Maker, quota: &Quota, hardware: &Hardware, mut sinks: Sinks) -> Result<()> {
    let started = Instant::now();
    let (sender, outcomes) = mpsc::sync_channel(BACKLOG);
    let result = std::thread::scope(|scope| {
        let work = move |sender| {
            let cores = hardware.cores;
            match (Thread { quota, cores }).work(maker, &sender) {
                Err(error) if error.is::<Stopped>() => Ok(()),
                result => result,
            }
        };
        let spawn = |sender| scope.spawn(move || work(sender));
        let workers: Vec<_> = std::iter::repeat_n(sender, hardware.workers)
            .map(spawn)
            .collect();
        let collected = sinks.collect(outcomes, quota);
        let join = |worker: std::thread::ScopedJoinHandle<Result<()>>| {
            worker
                .join()
                .unwrap_or_else(|_| Err(anyhow!("a worker crashed")))
        };
        workers.into_iter().map(join).fold(collected, Result::and)
    });
    sinks.summary.run.seconds = started.elapsed().as_secs_f64();
    result
}

impl Sinks<'_> {
    fn collect(&mut self, outcomes: Receiver<Outcome>, quota: &Quota) -> Result<()> {
        let mut auditioned = Ok(());
        loop {
            match outcomes.recv_timeout(Duration::from_secs(1)) {
                Ok(outcome) => {
                    self.summary.add(&outcome);
                    self.metrics.count(outcome.verdict);
                    self.writer.add(&outcome).inspect_err(|_| quota.stop())?;
                    if let Some(audition) = &mut self.audition {
                        // Not returned at once, since clips that are on their way must be stored.
                        auditioned =
                            auditioned.and(audition.write(&outcome).inspect_err(|_| quota.stop()));
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return self.writer.flush().and(auditioned),
            }
            self.writer.flush_if_due().inspect_err(|_| quota.stop())?;
        }
    }
}
