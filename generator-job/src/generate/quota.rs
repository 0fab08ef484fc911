//! Shares the clips that are wanted among the workers, and decides when to give up.

use anyhow::Result;
use captchapool_pool::Rate;
use parking_lot::{Condvar, Mutex};

use crate::clip::Verdict;
use crate::failure::refusal;

/// The rate is tested after every clip, so with a high floor one early miss would end a good run.
const FEWEST_ATTEMPTS_TO_GIVE_UP: u32 = 12;

pub struct Quota {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct State {
    wanted: u32,
    min_rate: f64,
    in_hand: u32,
    admitted: u32,
    solved: u32,
    unclear: u32,
    busy_workers: usize,
    stopped: bool,
}

impl Quota {
    pub fn new(wanted: u32, min_rate: f64) -> Self {
        Self {
            state: Mutex::new(State {
                wanted,
                min_rate,
                ..State::default()
            }),
            changed: Condvar::new(),
        }
    }

    /// Takes up to `most` clips to attempt. While the clips in others' hands could finish the run,
    /// it waits for them. `None` when there is nothing left to do.
    pub fn reserve(&self, most: usize) -> Option<Reservation<'_>> {
        let mut state = self.state.lock();
        self.changed
            .wait_while(&mut state, |state| !state.is_over() && state.open() == 0);
        if state.is_over() {
            return None;
        }
        let clips = state.open().min(u32::try_from(most).unwrap_or(u32::MAX));
        state.in_hand += clips;
        state.busy_workers += 1;
        Some(Reservation { quota: self, clips })
    }

    pub fn stop(&self) {
        self.state.lock().stopped = true;
        self.changed.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.state.lock().stopped
    }

    pub fn is_met(&self) -> bool {
        let state = self.state.lock();
        state.admitted >= state.wanted
    }

    pub fn busy_workers(&self) -> usize {
        self.state.lock().busy_workers.max(1)
    }
}

/// Clips that one worker is making. Those that it never settles go back to the others.
pub struct Reservation<'a> {
    quota: &'a Quota,
    pub clips: u32,
}

impl Reservation<'_> {
    /// Fails once the rate of admission is clearly under the floor.
    pub fn settle(&mut self, verdict: Verdict) -> Result<()> {
        let mut state = self.quota.state.lock();
        self.clips -= 1;
        state.in_hand -= 1;
        match verdict {
            Verdict::Admitted => state.admitted += 1,
            Verdict::Solved => state.solved += 1,
            Verdict::Unclear => state.unclear += 1,
        }
        let State {
            admitted,
            solved,
            unclear,
            min_rate,
            ..
        } = *state;
        let attempted = admitted + solved + unclear;
        if verdict == Verdict::Admitted
            || attempted < FEWEST_ATTEMPTS_TO_GIVE_UP
            || Rate::new(admitted, attempted).is_none_or(|rate| rate.upper >= min_rate)
        {
            return Ok(());
        }
        let advice = if solved > unclear {
            "raise spec.perturbation.epsilon or steps, or for a grid those of spec.challenge.grid"
        } else {
            "lower spec.perturbation.epsilon or spec.admission.minSTOI"
        };
        Err(refusal(format!(
            "too few clips pass admission: {admitted} of {attempted}, where spec.admission.minRate \
             is {min_rate}. A target solved {solved}, and {unclear} were under the STOI floor; {advice}"
        )))
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut state = self.quota.state.lock();
        state.in_hand -= self.clips;
        state.busy_workers -= 1;
        self.quota.changed.notify_all();
    }
}

impl State {
    fn open(&self) -> u32 {
        self.wanted.saturating_sub(self.admitted + self.in_hand)
    }

    fn is_over(&self) -> bool {
        self.stopped || self.admitted >= self.wanted
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_recipe_that_admits_nothing_is_given_up_after_twelve_clips() {
        let quota = Quota::new(100, 0.25);
        let attempt = || quota.reserve(1).unwrap().settle(Verdict::Solved);
        assert!((0..11).all(|_| attempt().is_ok()));
        let error = attempt().unwrap_err().to_string();
        assert!(
            error.contains("0 of 12") && error.contains("raise"),
            "{error}"
        );
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(64))]

        #[test]
        fn racing_workers_admit_exactly_what_is_wanted(
            wanted in 0u32..40,
            batch in 1usize..8,
            luck in prop::collection::vec(0u8..3, 0..60),
        ) {
            let quota = Quota::new(wanted, 0.01);
            let luck = Mutex::new(luck);
            let work = || while let Some(mut reservation) = quota.reserve(batch) {
                while reservation.clips > 0 {
                    let draw = luck.lock().pop();
                    match draw {
                        Some(0) => break,
                        Some(1) => reservation.settle(Verdict::Unclear).unwrap(),
                        _ => reservation.settle(Verdict::Admitted).unwrap(),
                    }
                }
            };
            std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(work))));
            let state = quota.state.lock();
            prop_assert_eq!((state.admitted, state.in_hand, state.busy_workers), (wanted, 0, 0));
        }
    }
}
