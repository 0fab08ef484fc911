//! Q-learning over a site's levels, and the floor under it. Pure.

use serde::{Deserialize, Serialize};

use super::situation::{Situation, Suspicion};
use crate::config::Difficulty;

const DISCOUNT: f64 = 0.3;
/// A value is a plain mean at first, and later follows the last few hundred outcomes.
const LEAST_RATE: f64 = 0.005;
const EXPLORATION: f64 = 0.03;
/// A harder level must be this much better, so that chance does not burden people.
const WORTH_IT: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Right,
    Wrong,
    TimedOut,
    Skipped,
    /// Right, and followed by a harder challenge in place of a token.
    Escalated,
}

/// The paper's: 1 for a right answer in time, -1 for a wrong or late one, 0 if it is ambiguous.
pub fn papers_reward(ending: Ending, suspicion: Suspicion) -> f64 {
    match (ending, suspicion) {
        (Ending::Skipped | Ending::Escalated, _) | (_, Suspicion::Unclear) => 0.0,
        (Ending::Right, _) => 1.0,
        (Ending::Wrong | Ending::TimedOut, _) => -1.0,
    }
}

/// The paper's reward pays for a bot's pass as for a person's, and so always prefers the easiest
/// level. Here a suspect's pass costs 1. Its failure earns nothing, since it could fail on purpose.
pub fn reward(ending: Ending, suspicion: Suspicion) -> f64 {
    match (ending, suspicion) {
        (Ending::Right, Suspicion::High) => -1.0,
        (_, Suspicion::High) => 0.0,
        _ => papers_reward(ending, suspicion),
    }
}

/// Whether a right answer earns one more challenge, if a harder level is chosen for it: the level in
/// hand was chosen before there was any suspicion.
pub fn is_found_out(before: Situation, ending: Ending, suspicion: Suspicion) -> bool {
    ending == Ending::Right && before.suspicion == Suspicion::Low && suspicion != Suspicion::Low
}

/// How many levels there are, and the easiest, from 0, that the floor allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub levels: usize,
    pub floor: usize,
}

impl Bounds {
    pub fn of(difficulty: &Difficulty) -> Self {
        Self {
            levels: difficulty.levels.len(),
            floor: difficulty.floor - 1,
        }
    }

    pub fn allowed(self, situation: Situation) -> std::ops::Range<usize> {
        (if situation.is_floored() {
            self.floor
        } else {
            0
        })..self.levels
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub before: Situation,
    pub level: usize,
    pub reward: f64,
    /// `None` once the visitor is through.
    pub after: Option<Situation>,
}

/// For each situation and level, its value and how often it has been tried.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table(Vec<(f64, u32)>);

impl Table {
    fn place(situation: Situation, level: usize) -> usize {
        level * Situation::COUNT + situation.index()
    }

    fn value(&self, situation: Situation, level: usize) -> f64 {
        let cell = self.0.get(Self::place(situation, level));
        cell.map_or(0.0, |(value, _)| *value)
    }

    fn best_value(&self, bounds: Bounds, situation: Situation) -> f64 {
        let values = bounds
            .allowed(situation)
            .map(|level| self.value(situation, level));
        values.fold(f64::MIN, f64::max)
    }

    /// `draw` is even from 0 to 1. Whatever the table holds, the level is one that `bounds` allow.
    pub fn choose(&self, bounds: Bounds, situation: Situation, draw: f64) -> usize {
        let mut allowed = bounds.allowed(situation);
        if draw < EXPLORATION {
            return allowed.start + (draw / EXPLORATION * allowed.len() as f64) as usize;
        }
        let enough = self.best_value(bounds, situation) - WORTH_IT;
        let good = allowed.find(|level| self.value(situation, *level) >= enough);
        good.unwrap_or(bounds.levels - 1)
    }

    pub fn learn(&mut self, bounds: Bounds, transition: Transition) {
        let later = transition
            .after
            .map_or(0.0, |after| self.best_value(bounds, after));
        let place = Self::place(transition.before, transition.level);
        self.0.resize(self.0.len().max(place + 1), (0.0, 0));
        let (value, tries) = &mut self.0[place];
        *tries = tries.saturating_add(1);
        let rate = f64::from(*tries).recip().max(LEAST_RATE);
        *value += rate * (transition.reward + DISCOUNT * later - *value);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::situation::History;
    use super::*;

    const BOUNDS: Bounds = Bounds {
        levels: 4,
        floor: 2,
    };

    #[test]
    fn a_level_that_suspects_pass_gives_way_to_one_that_they_fail() {
        let (mut table, before) = (
            Table::default(),
            History::default().situation(Suspicion::High),
        );
        assert_eq!(table.choose(BOUNDS, before, 0.5), 2);
        let reward = reward(Ending::Right, Suspicion::High);
        table.learn(
            BOUNDS,
            Transition {
                before,
                level: 2,
                reward,
                after: None,
            },
        );
        assert_eq!(table.choose(BOUNDS, before, 0.5), 3);
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn a_table_stays_bounded_and_chooses_the_same_once_stored(
            transitions in prop::collection::vec((0.0..1.0f64, 0..4usize, -1..=1i8, any::<bool>()), 0..300),
        ) {
            let situation = |score| History::default().situation(Suspicion::of(score));
            let mut table = Table::default();
            for (score, level, reward, goes_on) in transitions {
                let (before, after) = (situation(score), goes_on.then(|| situation(1.0 - score)));
                table.learn(BOUNDS, Transition { before, level, reward: reward.into(), after });
            }
            prop_assert!(table.0.iter().all(|(value, _)| value.abs() <= 1.0 / (1.0 - DISCOUNT) + 1e-9));
            let stored: Table = serde_json::from_str(&serde_json::json!(table).to_string()).unwrap();
            for now in [0.0, 0.5, 1.0].map(situation) {
                prop_assert_eq!(stored.choose(BOUNDS, now, 0.5), table.choose(BOUNDS, now, 0.5));
            }
        }

        /// The bot passes only what is easiest, to make that look best.
        #[test]
        fn no_run_of_failures_on_purpose_gets_under_the_floor(
            turns in prop::collection::vec((0.0..1.0, 0.0..1.0, 0.0..1.0, 0u32..9000), 0..200),
        ) {
            let (mut table, mut history, mut failures) = (Table::default(), History::default(), 0);
            for (score, draw, whim, taken_ms) in turns {
                let suspicion = Suspicion::of(score * score);
                let before = history.situation(suspicion);
                let level = table.choose(BOUNDS, before, draw * draw);
                prop_assert!(level < BOUNDS.levels);
                prop_assert!(level >= BOUNDS.floor || failures < 3 && suspicion == Suspicion::Low);
                let has_passed = level == 0 && whim < 0.5;
                failures = if has_passed { 0 } else { failures + 1 };
                history.add(has_passed, taken_ms, suspicion);
                let reward = reward(if has_passed { Ending::Right } else { Ending::Wrong }, suspicion);
                let after = Some(history.situation(suspicion));
                table.learn(BOUNDS, Transition { before, level, reward, after });
            }
        }
    }
}
