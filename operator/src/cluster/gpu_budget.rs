//! The administrator's cap on GPUs across pools.

use std::collections::HashMap;
use std::time::{Duration, Instant};

/// How long a grant counts without its Job being seen, and a place in the queue without its pool
/// asking again.
const LIFETIME: Duration = Duration::from_secs(60);

/// A waiting pool asks again at least this often.
pub const ASK_AGAIN: Duration = Duration::from_secs(10);

/// GPUs by the name of the Job that holds them, for every Job in the cache.
pub type Holdings = HashMap<String, u32>;

#[derive(Default)]
pub struct GpuBudget {
    /// Grants whose Jobs the cache may not show yet. Without them, pools that are reconciled
    /// together would each see the same free GPUs.
    granted: HashMap<String, (u32, Instant)>,
    /// Pools in the order in which they were first refused. Without it, a pool whose Job has just
    /// ended would always win its GPUs back.
    queue: Vec<(String, Instant)>,
}

impl GpuBudget {
    /// How many of the `wanted` GPUs the pool may give to the Job that it is about to create.
    pub fn ask(
        &mut self,
        pool: &str,
        job: &str,
        wanted: u32,
        limit: u32,
        held: &Holdings,
        now: Instant,
    ) -> u32 {
        self.granted
            .retain(|job, (_, at)| !held.contains_key(job) && now - *at < LIFETIME);
        self.queue
            .retain(|(waiting, at)| waiting == pool || now - *at < LIFETIME);
        if let Some(&(gpus, _)) = self.granted.get(job) {
            return gpus.min(wanted);
        }
        let taken = held
            .values()
            .chain(self.granted.values().map(|(gpus, _)| gpus));
        let free = taken.fold(limit, |free, gpus| free.saturating_sub(*gpus));
        let place = self.queue.iter().position(|(waiting, _)| waiting == pool);
        // Each pool ahead is owed one.
        let ahead = place.unwrap_or(self.queue.len()) as u32;
        let gpus = wanted.min(free.saturating_sub(ahead));
        match (gpus, place) {
            (0, Some(place)) => self.queue[place].1 = now,
            (0, None) => self.queue.push((pool.to_owned(), now)),
            _ => {
                self.leave_queue(pool);
                self.granted.insert(job.to_owned(), (gpus, now));
            }
        }
        gpus
    }

    pub fn leave_queue(&mut self, pool: &str) {
        self.queue.retain(|(waiting, _)| waiting != pool);
    }

    /// For a Job that could not be created.
    pub fn give_back(&mut self, job: &str) {
        self.granted.remove(job);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gpus_are_not_granted_twice_while_the_cache_lags() {
        let (mut budget, now, none) = (GpuBudget::default(), Instant::now(), Holdings::new());
        assert_eq!(budget.ask("a", "a-1", 2, 3, &none, now), 2);
        assert_eq!(budget.ask("a", "a-1", 2, 3, &none, now), 2);
        assert_eq!(budget.ask("b", "b-1", 2, 3, &none, now), 1);
        assert_eq!(
            budget.ask("c", "c-1", 1, 3, &Holdings::from([("a-1".into(), 2)]), now),
            0
        );
    }

    #[test]
    fn a_freed_gpu_goes_to_the_pool_that_waited_unless_it_has_gone() {
        let (mut budget, now) = (GpuBudget::default(), Instant::now());
        let held = |gpus| Holdings::from([("a-1".into(), gpus)]);
        assert_eq!(budget.ask("b", "b-1", 1, 1, &held(1), now), 0);
        assert_eq!(budget.ask("a", "a-2", 1, 1, &held(0), now), 0);
        assert_eq!(budget.ask("b", "b-1", 1, 1, &held(0), now), 1);
        assert_eq!(
            budget.ask("c", "c-1", 1, 1, &held(0), now + 2 * LIFETIME),
            1
        );
    }
}
