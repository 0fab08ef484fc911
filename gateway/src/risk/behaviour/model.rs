//! Two SVMs: one for traces with a travelling pointer, and one for the rest. Each learns only from
//! traces of its own kind, so no log can teach that having no mouse is suspect.

use anyhow::{Context, Result};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::features::Behaviour;
use super::heuristics;
use super::simulated::{self, Actor};
use super::svm::Svm;

/// Of people, and of bots, before an SVM is fitted.
pub const FEWEST_EXAMPLES: usize = 20;
const SIMULATED_EACH: usize = 30;
/// With fewer times between actions than this, the SVM's word counts for less.
const ENOUGH_INTERVALS: f64 = 2.0;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Model {
    with_pointer: Svm,
    without_pointer: Svm,
}

/// What was seen, and whether it was a bot.
pub type Example = (Behaviour, bool);

impl Model {
    pub fn simulated() -> Result<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let actors = Actor::ALL
            .into_iter()
            .flat_map(|actor| [actor; SIMULATED_EACH]);
        let act = |actor: Actor| {
            (
                Behaviour::of(&simulated::trace(actor, &mut rng)),
                actor.is_bot(),
            )
        };
        let examples: Vec<Example> = actors.map(act).collect();
        let fit = |has_pointer| fit(&examples, has_pointer)?.context("too few were simulated");
        Ok(Self {
            with_pointer: fit(true)?,
            without_pointer: fit(false)?,
        })
    }

    /// Fits each SVM that there are enough examples for, and says which those were.
    pub fn refit(&mut self, examples: &[Example]) -> Result<[bool; 2]> {
        let refit = |svm: &mut Svm, has_pointer| -> Result<bool> {
            Ok(fit(examples, has_pointer)?
                .map(|fitted| *svm = fitted)
                .is_some())
        };
        Ok([
            refit(&mut self.with_pointer, true)?,
            refit(&mut self.without_pointer, false)?,
        ])
    }

    pub fn score(&self, seen: &Behaviour) -> f64 {
        let svm = if seen.has_pointer() {
            &self.with_pointer
        } else {
            &self.without_pointer
        };
        // On the boundary itself this is 0.27: a doubt goes to the visitor.
        let chance = 1.0 / (1.0 + (1.0 - 3.0 * svm.margin(&inputs(seen))).exp());
        let evidence = (f64::from(seen.actions.saturating_sub(1)) / ENOUGH_INTERVALS).min(1.0);
        (chance * evidence).max(heuristics::score(seen))
    }
}

fn fit(examples: &[Example], has_pointer: bool) -> Result<Option<Svm>> {
    let own = examples
        .iter()
        .filter(|(seen, _)| seen.has_pointer() == has_pointer);
    let own: Vec<_> = own.map(|(seen, is_bot)| (inputs(seen), *is_bot)).collect();
    let bots = own.iter().filter(|(_, is_bot)| *is_bot).count();
    let has_enough = bots.min(own.len() - bots) >= FEWEST_EXAMPLES;
    has_enough.then(|| Svm::fit(&own)).transpose()
}

/// The paper's four, and what gives them their scale. Long times are capped: slow is never odd.
fn inputs(seen: &Behaviour) -> Vec<f64> {
    let log = |value: u32, most: u32| f64::from(value.min(most)).ln_1p();
    let mut inputs = vec![
        log(seen.mean_interval_ms, 3000),
        log(seen.interval_deviation_ms, 3000),
        log(seen.clicks, 8) / 2.0,
        log(seen.actions, 60) / 2.0,
    ];
    if seen.has_pointer() {
        let turns = f64::from(seen.turn_entropy_percent) / 15.0;
        inputs.extend([log(seen.movement_px, 3000) / 2.0, turns.min(4.0)]);
    }
    inputs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_score(model: &Model, actor: Actor) -> f64 {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let score = |_| model.score(&Behaviour::of(&simulated::trace(actor, &mut rng)));
        (0..100).map(score).sum::<f64>() / 100.0
    }

    #[test]
    fn simulated_people_are_not_suspect_with_or_without_a_mouse() {
        let model = Model::simulated().unwrap();
        for actor in Actor::ALL {
            let score = mean_score(&model, actor);
            let expected = if actor.is_bot() { 0.7..1.0 } else { 0.0..0.15 };
            assert!(expected.contains(&score), "{actor:?}: {score}");
        }
    }

    #[test]
    fn a_log_in_which_only_bots_lack_a_mouse_does_not_teach_that() {
        let (mut model, mut rng) = (Model::simulated().unwrap(), ChaCha8Rng::seed_from_u64(3));
        let log = [Actor::Mouse, Actor::Glider, Actor::Filler]
            .repeat(50)
            .into_iter();
        let act = |actor: Actor| {
            (
                Behaviour::of(&simulated::trace(actor, &mut rng)),
                actor.is_bot(),
            )
        };
        assert_eq!(
            model.refit(&log.map(act).collect::<Vec<_>>()).unwrap(),
            [true, false]
        );
        assert!(mean_score(&model, Actor::ScreenReader) < 0.15);
    }
}
