//! One run: workers make clips until enough are admitted, and the calling thread stores them.

mod admission;
mod audition;
mod listening;
mod outcome;
mod quota;
mod remake;
mod summary;
mod worker;
mod writer;

pub use admission::Panel;
pub use audition::Audition;
pub use outcome::{Hearing, Outcome, Verdict};
pub use quota::{Quota, Stopped};
pub use remake::remake;
pub use summary::Summary;
pub use worker::Workshop;
pub use writer::Writer;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use crate::metrics::Metrics;

/// Outcomes that may wait while the store is slow, before the workers do.
const BACKLOG: usize = 256;

/// What each worker thread does, until the quota is met or it fails.
pub trait Work: Sync {
    fn work(&self, outcomes: &SyncSender<Outcome>) -> Result<()>;
}

struct StopOnDrop<'a>(&'a Quota);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop();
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
pub fn run(workshop: &dyn Work, quota: &Quota, workers: usize, mut sinks: Sinks) -> Result<()> {
    let started = Instant::now();
    let (sender, outcomes) = mpsc::sync_channel(BACKLOG);
    let result = std::thread::scope(|scope| {
        let work = move |sender| {
            // A worker leaves when the run is over or it has failed. Either way the others should too.
            let _stop_others = StopOnDrop(quota);
            match workshop.work(&sender) {
                Err(error) if error.is::<Stopped>() => Ok(()),
                result => result,
            }
        };
        let spawn = |sender| scope.spawn(move || work(sender));
        let workers: Vec<_> = std::iter::repeat_n(sender, workers).map(spawn).collect();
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
