use std::time::Instant;

use anyhow::Result;

use super::interface::Worker;

/// One worker's share of the wall time, which is split equally among those that are busy in it.
pub struct Timer<'a> {
    worker: &'a dyn Worker,
    lap_start: Instant,
    seconds: f64,
}

impl<'a> Timer<'a> {
    pub fn start(worker: &'a dyn Worker) -> Self {
        Self {
            worker,
            lap_start: Instant::now(),
            seconds: 0.0,
        }
    }

    /// Fails if the run has been stopped.
    pub fn before_step(&mut self) -> Result<()> {
        self.worker.check_in()?;
        self.lap();
        Ok(())
    }

    pub fn into_seconds(mut self) -> f64 {
        self.lap();
        self.seconds
    }

    fn lap(&mut self) {
        let lap_start = std::mem::replace(&mut self.lap_start, Instant::now());
        self.seconds += lap_start.elapsed().as_secs_f64() / self.worker.busy_workers() as f64;
    }
}
