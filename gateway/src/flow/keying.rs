//! When a caller's entry is complete, and what comes of it. Pure.

use std::time::{Duration, Instant};

/// Every key extends the wait, so this bounds the length of a call.
const MAX_PRESSES: usize = 24;
/// This soon, a `#` alone was meant for the clip before. So was any key, if that clip's wait ran out.
const STRAGGLER: Duration = Duration::from_secs(1);

/// The keys for one clip. They count from its start, so that digits can be keyed as they are heard.
pub struct Entry {
    pub digits: String,
    /// The entry is complete at this time, if `#` does not end it sooner.
    pub deadline: Instant,
    pub started: Instant,
    is_after_timeout: bool,
    wait: Duration,
    presses: usize,
}

impl Entry {
    pub fn new(now: Instant, clip: Duration, wait: Duration, is_after_timeout: bool) -> Self {
        Self {
            digits: String::new(),
            deadline: now + clip + wait,
            started: now,
            is_after_timeout,
            wait,
            presses: 0,
        }
    }

    /// Whether that completes the entry. `*` starts it again.
    pub fn press(&mut self, key: char, now: Instant) -> bool {
        let is_stray = self.is_after_timeout || (key == '#' && self.presses == 0);
        if is_stray && now < self.started + STRAGGLER {
            return false;
        }
        self.presses += 1;
        self.deadline = self.deadline.max(now + self.wait);
        match key {
            '#' => return true,
            '*' => self.digits.clear(),
            digit => self.digits.push(digit),
        }
        self.presses >= MAX_PRESSES
    }
}

pub struct Tally {
    attempts_left: u32,
    in_a_row: u32,
}

impl Tally {
    pub fn new(attempts: u32) -> Self {
        Self {
            attempts_left: attempts,
            in_a_row: 0,
        }
    }

    /// Whether the caller has passed, or `None` if another clip is due.
    pub fn count(&mut self, is_right: bool, rounds: u32) -> Option<bool> {
        if is_right {
            self.in_a_row += 1;
            return (self.in_a_row >= rounds).then_some(true);
        }
        self.in_a_row = 0;
        self.attempts_left = self.attempts_left.saturating_sub(1);
        (self.attempts_left == 0).then_some(false)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn the_wait_runs_from_the_end_of_the_clip_or_from_the_last_key() {
        let start = Instant::now();
        let mut entry = Entry::new(start, 10 * SECOND, 6 * SECOND, true);
        for (key, seconds) in [('9', 0), ('8', 2), ('*', 3), ('1', 4)] {
            assert!(!entry.press(key, start + seconds * SECOND));
        }
        assert_eq!(entry.deadline, start + 16 * SECOND);
        entry.press('2', start + 15 * SECOND);
        assert_eq!(entry.deadline, start + 21 * SECOND);
        assert!(entry.press('#', start + 20 * SECOND));
        assert_eq!(entry.digits, "12");
    }

    #[test]
    fn a_doubled_hash_costs_no_attempt_and_a_later_one_skips_the_clip() {
        let start = Instant::now();
        let mut entry = Entry::new(start, 10 * SECOND, 6 * SECOND, false);
        assert!(!entry.press('#', start + SECOND / 2));
        assert!(entry.press('#', start + 2 * SECOND));
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn no_keys_keep_an_entry_open_for_ever(keys in "[0-9*]{24}") {
            let now = Instant::now();
            let mut entry = Entry::new(now, SECOND, SECOND, false);
            prop_assert!(keys.chars().any(|key| entry.press(key, now)));
        }

        #[test]
        fn a_caller_passes_only_by_a_whole_run_of_rounds(answers: [bool; 15], attempts in 1u32..=5, rounds in 1usize..=3) {
            let mut tally = Tally::new(attempts);
            let verdict = |(at, is_right): (usize, &bool)| Some((at, tally.count(*is_right, rounds as u32)?));
            let (at, passed) = answers.iter().enumerate().find_map(verdict).unwrap();
            let wrong = answers[..=at].iter().filter(|is_right| !**is_right).count() as u32;
            prop_assert_eq!(passed, answers[..=at].ends_with(&vec![true; rounds]));
            prop_assert_eq!(passed, wrong < attempts);
        }
    }
}
