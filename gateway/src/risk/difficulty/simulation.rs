//! A seeded simulation of the policy against made-up visitors. The scorer, the situations and the
//! learning are the gateway's own. Every rate below is an assumption, and none is a measurement.

use anyhow::Result;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::policy::{self, Bounds, Ending, Table, Transition};
use super::situation::{History, Suspicion};
use crate::risk::behaviour::Scorer;
use crate::risk::behaviour::simulated::{self, Actor};

/// For each level: how often a person passes, and how often a bot does.
const LEVELS: [(f64, f64); 4] = [(0.92, 0.70), (0.80, 0.30), (0.65, 0.08), (0.55, 0.01)];
const BOUNDS: Bounds = Bounds {
    levels: LEVELS.len(),
    floor: 1,
};
const BOT_SHARE: f64 = 0.4;
const ATTEMPTS: usize = 3;
/// After each failure, and when asked for one challenge more.
const PERSON_LEAVES: f64 = 0.4;
/// Of people, whose odd equipment or habits look like a script's.
const ODD_PEOPLE: f64 = 0.05;
/// Scores are drawn from this many of each side's, which is far quicker than scoring every answer.
const SCORED_TRACES: usize = 2000;

type Reward = fn(Ending, Suspicion) -> f64;

#[derive(Clone, Copy)]
enum Strategy {
    Fixed(usize),
    Floor,
    Rule,
    Learning(Reward),
}

const STRATEGIES: [(&str, Strategy); 8] = [
    ("Always level 1", Strategy::Fixed(0)),
    ("Always level 2", Strategy::Fixed(1)),
    ("Always level 3", Strategy::Fixed(2)),
    ("Always level 4", Strategy::Fixed(3)),
    ("The floor, with no learning", Strategy::Floor),
    ("A rule: level 4 for any suspect", Strategy::Rule),
    (
        "Q-learning, the paper's reward",
        Strategy::Learning(policy::papers_reward),
    ),
    ("Q-learning, as served", Strategy::Learning(policy::reward)),
];

#[derive(Clone, Copy)]
struct Crowd {
    /// Of bots, which forge a person's traces.
    forgers: f64,
    /// Of bots, which fail on purpose at all but the easiest level.
    saboteurs: f64,
}

const CROWDS: [(&str, Crowd); 4] = [
    (
        "No bot forges",
        Crowd {
            forgers: 0.0,
            saboteurs: 0.0,
        },
    ),
    (
        "A quarter forge",
        Crowd {
            forgers: 0.25,
            saboteurs: 0.0,
        },
    ),
    (
        "That, and half sabotage",
        Crowd {
            forgers: 0.25,
            saboteurs: 0.5,
        },
    ),
    (
        "All forge",
        Crowd {
            forgers: 1.0,
            saboteurs: 0.0,
        },
    ),
];

struct World<'a> {
    strategy: Strategy,
    crowd: Crowd,
    /// Of people's traces, and of bots'.
    scores: &'a [Vec<f64>; 2],
    table: Table,
    rng: ChaCha8Rng,
}

/// A table of people passed minus bots passed, for each 100 visitors.
pub fn simulate(seed: u64, visitors: u32) -> Result<String> {
    let mut page = format!(
        "A SIMULATION of {visitors} made-up visitors, with seed {seed}.\n\
         Each cell is people passed minus bots passed, for each 100 visitors.\n\n| Difficulty |"
    );
    page.extend(CROWDS.map(|(name, _)| format!(" {name} |")));
    page += &format!("\n|{}", "---|".repeat(CROWDS.len() + 1));
    for ((name, _), row) in STRATEGIES.iter().zip(run(seed, visitors)?) {
        page += &format!("\n| {name} |");
        page.extend(row.map(|gain| format!(" {gain:.1} |")));
    }
    Ok(page)
}

fn run(seed: u64, visitors: u32) -> Result<[[f64; CROWDS.len()]; STRATEGIES.len()]> {
    let (scorer, mut rng) = (Scorer::simulated()?, ChaCha8Rng::seed_from_u64(seed));
    let scores = [&Actor::PEOPLE[..], &Actor::BOTS].map(|actors| {
        let score = |actor: &Actor| scorer.assess(Some(&simulated::trace(*actor, &mut rng)));
        let scored = actors.iter().cycle().take(SCORED_TRACES).map(score);
        scored.map(|assessment| assessment.score).collect()
    });
    Ok(STRATEGIES.map(|(_, strategy)| {
        CROWDS.map(|(_, crowd)| {
            let mut world = World {
                strategy,
                crowd,
                scores: &scores,
                table: Table::default(),
                rng: ChaCha8Rng::seed_from_u64(!seed),
            };
            100.0 * (0..visitors).map(|_| world.visit()).sum::<f64>() / f64::from(visitors)
        })
    }))
}

impl World<'_> {
    fn choose(&mut self, history: &History) -> usize {
        let situation = history.situation(Suspicion::Low);
        match self.strategy {
            Strategy::Fixed(level) => level,
            Strategy::Rule if situation.suspicion != Suspicion::Low => BOUNDS.levels - 1,
            Strategy::Floor | Strategy::Rule => self.table.choose(BOUNDS, situation, 1.0),
            Strategy::Learning(_) => self.table.choose(BOUNDS, situation, self.rng.random()),
        }
    }

    /// 1 for a person who passes, and -1 for a bot. Each has an address of its own, and gives
    /// nothing away before its first answer.
    fn visit(&mut self) -> f64 {
        let is_bot = self.rng.random_bool(BOT_SHARE);
        let looks_scripted = match is_bot {
            true => !self.rng.random_bool(self.crowd.forgers),
            false => self.rng.random_bool(ODD_PEOPLE),
        };
        let is_saboteur = is_bot && self.rng.random_bool(self.crowd.saboteurs);
        let (mut history, mut failures) = (History::default(), 0);
        let mut next_level = self.choose(&history);
        while failures < ATTEMPTS {
            let before = history.situation(Suspicion::Low);
            let level = next_level;
            let chance = if is_bot {
                LEVELS[level].1
            } else {
                LEVELS[level].0
            };
            let is_right = self.rng.random_bool(chance) && !(is_saboteur && level > 0);
            let score = self.scores[usize::from(looks_scripted)].choose(&mut self.rng);
            let suspicion = Suspicion::of(score.copied().unwrap_or_default());
            let time_ms = if looks_scripted {
                2000..2200
            } else {
                5000..30_000
            };
            history.add(is_right, self.rng.random_range(time_ms), suspicion);
            next_level = self.choose(&history);
            let mut ending = if is_right {
                Ending::Right
            } else {
                Ending::Wrong
            };
            if policy::is_found_out(before, ending, suspicion) && next_level > level {
                ending = Ending::Escalated;
            }
            if let Strategy::Learning(reward) = self.strategy {
                let after = (ending != Ending::Right).then(|| history.situation(suspicion));
                let reward = reward(ending, suspicion);
                self.table.learn(
                    BOUNDS,
                    Transition {
                        before,
                        level,
                        reward,
                        after,
                    },
                );
            }
            if ending == Ending::Right {
                return if is_bot { -1.0 } else { 1.0 };
            }
            failures += usize::from(!is_right);
            if !is_bot && self.rng.random_bool(PERSON_LEAVES) {
                break;
            }
        }
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn learning_beats_every_fixed_level_unless_all_bots_forge() {
        for seed in 1..=3 {
            let gains = run(seed, 40_000).unwrap();
            let (fixed, served) = (&gains[..LEVELS.len()], gains[STRATEGIES.len() - 1]);
            let wins = |crowd: usize| fixed.iter().all(|level| level[crowd] < served[crowd]);
            assert_eq!(
                [0, 1, 2, 3].map(wins),
                [true, true, true, false],
                "{gains:?}"
            );
        }
    }

    #[test]
    fn a_seed_gives_the_same_table_each_time() {
        assert_eq!(simulate(7, 500).unwrap(), simulate(7, 500).unwrap());
    }
}
