//! Which pool a visitor gets, at what price. For a site that opts in, Q-learning chooses among its
//! levels, after Chandra and others' Aura-CAPTCHA.

#[path = "../../config/difficulty.rs"]
mod ladder;
mod policy;
mod shared;
mod simulation;
mod situation;

pub use ladder::Ladder;
pub use policy::Ending;
pub use shared::SYNC_INTERVAL;
pub use simulation::simulate;
pub use situation::Suspicion;

use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tracing::warn;

use crate::Gateway;
use crate::challenges::Open;
use crate::puzzles::{age, now_ms};
use crate::refusal::Refusal;
use crate::sites::Site;
use crate::state::{CLOCK_SKEW, Id, Kind};
use policy::{Bounds, Lesson};
use shared::SharedTables;
use situation::{History, Situation};

/// From the puzzle to the last answer. A later answer still passes, and only counts as late here.
const TIME_LIMIT: Duration = Duration::from_secs(300);
const HISTORY_TIME: Duration = Duration::from_secs(600);
const MAX_AWAITED: usize = 100_000;

/// It travels with a visitor through every round of a challenge.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Route {
    /// Empty for the gateway's own.
    #[serde(rename = "p")]
    pub pool: String,
    /// A factor on the proof of work, or 0 for none.
    #[serde(rename = "w")]
    pub work: u32,
    #[serde(rename = "d", skip_serializing_if = "Option::is_none")]
    decision: Option<Decision>,
}

impl Route {
    pub fn is_plain(&self) -> bool {
        self.pool.is_empty() && self.work == 0
    }

    fn level(&self) -> Option<usize> {
        self.decision.as_ref().map(|decision| decision.level)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Decision {
    /// Its entry in state is taken by whichever replica learns from it.
    id: Id,
    ladder: String,
    bounds: Bounds,
    situation: Situation,
    level: usize,
    made_ms: i64,
}

#[derive(Default)]
pub struct Learner {
    tables: SharedTables,
    /// Decisions that time out here unless an answer comes first, each with its client.
    awaited: Mutex<VecDeque<(Decision, Id)>>,
}

impl Gateway {
    /// `chosen` is one of the site's pools that the visitor asked for. `score` is of their request.
    pub async fn route(
        &self,
        site: &Site,
        chosen: Option<&str>,
        client_tag: Id,
        score: f64,
    ) -> Result<Route, Refusal> {
        if chosen.is_some_and(|name| !site.pools.iter().any(|offered| offered == name)) {
            return Err(Refusal::UnknownPool);
        }
        let mut route = match &site.difficulty {
            Some(ladder) => {
                let history = self.history(client_tag).await?;
                self.decide(ladder, client_tag, &history, Suspicion::of(score))
            }
            None => Route::default(),
        };
        let first = site.pools.first().filter(|_| site.difficulty.is_none());
        if let Some(name) = chosen.or(first.map(String::as_str)) {
            // The level's price holds, and nothing is learnt, since its pool is not the one tried.
            let is_own = self.own().settings.name == name;
            (route.pool, route.decision) = (if is_own { "" } else { name }.into(), None);
        }
        Ok(route)
    }

    fn decide(&self, ladder: &Ladder, client_tag: Id, history: &History, now: Suspicion) -> Route {
        let (situation, bounds) = (history.situation(now), ladder.bounds());
        // The same until the client's history changes, so that asking again finds no easier level.
        let period = now_ms() / HISTORY_TIME.as_millis() as i64;
        let subject = format!("{client_tag:?} {history:?} {period}");
        let [a, b, ..] = self.config.get().sealer.tag(subject.as_bytes());
        let luck = f64::from(u16::from_le_bytes([a, b])) / 65_536.0;
        let chosen = (self.learner.tables).choose(&ladder.key, bounds, situation, luck);
        // A level that has run dry gives way to a harder one, or else an easier that the floor allows.
        let easier = (bounds.allowed(situation).start..chosen).rev();
        let level = ((chosen..bounds.levels).chain(easier))
            .find(|level| self.is_stocked(&ladder.levels[*level].pool))
            .unwrap_or(chosen);
        Route {
            pool: ladder.levels[level].pool.clone(),
            work: ladder.levels[level].work,
            decision: Some(Decision {
                id: rand::random(),
                ladder: ladder.key.clone(),
                bounds,
                situation,
                level,
                made_ms: now_ms(),
            }),
        }
    }

    fn is_stocked(&self, pool: &str) -> bool {
        self.pool(pool).is_ok_and(|served| served.shelf.count() > 0)
    }

    /// Puzzles are free, so a suspect could save up easy ones, or fetch them from another address.
    pub async fn check_floor(&self, route: &Route, client_tag: Id) -> Result<(), Refusal> {
        let is_under = |decision: &Decision| decision.level < decision.bounds.floor;
        if route.decision.as_ref().is_some_and(is_under) {
            let history = self.history(client_tag).await?;
            if history.situation(Suspicion::Low).is_floored() {
                return Err(Refusal::StalePuzzle);
            }
        }
        Ok(())
    }

    /// Once its first clip is handed out, so that nothing is learnt from a puzzle that cost nothing.
    pub async fn await_outcome(&self, route: &Route, client_tag: Id) -> Result<(), Refusal> {
        let Some(decision) = &route.decision else {
            return Ok(());
        };
        let (key, lifetime) = ((Kind::Decision, decision.id), 2 * TIME_LIMIT + CLOCK_SKEW);
        self.state.create(key, Bytes::new(), lifetime).await?;
        self.metrics.count_level(decision.level + 1);
        let mut awaited = self.learner.awaited.lock();
        if awaited.len() < MAX_AWAITED {
            awaited.push_back((decision.clone(), client_tag));
        }
        Ok(())
    }

    /// Learns from a challenge that is over. `score` is of its answer, if it had one. Returns the
    /// route to one more challenge, if a right answer has given a suspect away.
    pub async fn settle(
        &self,
        open: &Open,
        ending: Ending,
        score: Option<f64>,
    ) -> Result<Option<Route>, Refusal> {
        let Some(decision) = &open.route.decision else {
            return Ok(None);
        };
        let suspicion = score.map_or(decision.situation.suspicion, Suspicion::of);
        let client_tag = open.client_tag();
        let history = self
            .remember(decision, client_tag, ending, suspicion)
            .await?;
        let config = self.config.get();
        let ladder = (config.sites.get(&open.page.site)).and_then(|site| site.difficulty.as_ref());
        let harder = ladder
            .filter(|_| policy::is_found_out(decision.situation, ending, suspicion))
            .map(|ladder| self.decide(ladder, client_tag, &history, suspicion))
            .filter(|next| next.level() > Some(decision.level))
            // With no clip to give, suspicion by itself would have refused a right answer.
            .filter(|next| self.is_stocked(&next.pool));
        let ending = harder.as_ref().map_or(ending, |_| Ending::Escalated);
        if self.claim(decision).await {
            self.note(decision, ending, suspicion, &history);
        }
        Ok(harder)
    }

    /// Whether this is the first to learn from it. A fault here costs a lesson, and never a pass.
    async fn claim(&self, decision: &Decision) -> bool {
        matches!(
            self.state.take((Kind::Decision, decision.id)).await,
            Ok(Some(_))
        )
    }

    fn note(&self, decision: &Decision, ending: Ending, suspicion: Suspicion, history: &History) {
        let lesson = Lesson {
            before: decision.situation,
            level: decision.level,
            reward: policy::reward(ending, suspicion),
            after: (ending != Ending::Right).then(|| history.situation(suspicion)),
        };
        (self.learner.tables).note(decision.ladder.clone(), decision.bounds, lesson);
    }

    /// The client's history, with this challenge in it.
    async fn remember(
        &self,
        decision: &Decision,
        client_tag: Id,
        ending: Ending,
        suspicion: Suspicion,
    ) -> Result<History, Refusal> {
        let mut history = self.history(client_tag).await?;
        if ending != Ending::Skipped {
            let taken_ms = age(decision.made_ms).as_millis() as u32;
            history.add(ending == Ending::Right, taken_ms, suspicion);
            let sealed = self.config.get().sealer.seal(&client_tag, &history);
            let key = (Kind::History, client_tag);
            self.state.delete(key).await?;
            self.state.create(key, sealed.into(), HISTORY_TIME).await?;
        }
        Ok(history)
    }

    async fn history(&self, client_tag: Id) -> Result<History, Refusal> {
        let sealed = self.state.get((Kind::History, client_tag)).await?;
        let open = |sealed: Bytes| self.config.get().sealer.open(&client_tag, &sealed);
        Ok(sealed.and_then(open).unwrap_or_default())
    }

    /// Counts what has timed out, and trades lessons with the other replicas.
    pub async fn share_lessons(&self) {
        let is_late = |(decision, _): &mut (Decision, Id)| age(decision.made_ms) > TIME_LIMIT;
        let next_late = || self.learner.awaited.lock().pop_front_if(is_late);
        while let Some((decision, client_tag)) = next_late() {
            let (ending, suspicion) = (Ending::TimedOut, decision.situation.suspicion);
            if self.claim(&decision).await
                && let Ok(history) = self
                    .remember(&decision, client_tag, ending, suspicion)
                    .await
            {
                self.note(&decision, ending, suspicion, &history);
            }
        }
        if !self.config.get().sites.any_adapts() {
            return;
        }
        match self.learner.tables.sync(&self.own().pool).await {
            // The supply already reports a store that is down.
            Err(error) if !error.is_transient() => warn!("cannot share what is learnt: {error}"),
            _ => {}
        }
    }
}
