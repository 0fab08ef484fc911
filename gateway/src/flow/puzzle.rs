//! The proof of work that buys a clip: who pays how much, and that each is spent once.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytes::Bytes;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::difficulty::Route;
use crate::refusal::Refusal;
use crate::sealer::Ticket;
use crate::state::{CLOCK_SKEW, Id, Kind};
use crate::tokens::Page;
use crate::{Gateway, work};

const PUZZLE: &str = "puzzle";
/// Long enough for the dearest puzzle on a slow phone.
const PUZZLE_LIFETIME: Duration = Duration::from_secs(300);
const FAILURE_WINDOW: Duration = Duration::from_secs(600);

#[derive(Serialize, Deserialize)]
pub struct Puzzle {
    pub page: Page,
    pub work: u32,
    /// Its use is remembered only for as long as this lasts.
    epoch: String,
    issued_ms: i64,
    /// Rounds passed so far. A puzzle is good once, and so they are too.
    #[serde(default)]
    pub passed: u32,
    #[serde(default, skip_serializing_if = "Route::is_plain")]
    pub route: Route,
}

impl Gateway {
    /// The puzzle and its work. Nothing is stored until it is solved.
    pub async fn set_puzzle(
        &self,
        client_tag: Id,
        page: Page,
        route: Route,
    ) -> Result<(Ticket, u32), Refusal> {
        self.pool(&route.pool)?.shelf.check_not_empty()?;
        self.puzzle(page, route, self.count_unsolved(client_tag, 0).await?, 0)
    }

    pub fn puzzle(
        &self,
        page: Page,
        route: Route,
        unsolved: u32,
        passed: u32,
    ) -> Result<(Ticket, u32), Refusal> {
        let puzzle = Puzzle {
            page,
            work: self.price(&route, unsolved)?,
            epoch: self.state.epoch()?.to_string(),
            issued_ms: now_ms(),
            passed,
            route,
        };
        Ok((self.config.get().sealer.issue(PUZZLE, &puzzle), puzzle.work))
    }

    pub fn price(&self, route: &Route, unsolved: u32) -> Result<u32, Refusal> {
        let scarcity = self.pool(&route.pool)?.shelf.scarcity.load(Relaxed);
        let base = self.settings.gateway.work.saturating_mul(route.work.max(1));
        Ok(work::price(base, unsolved, scarcity))
    }

    /// A clip counts against its client from the start, since one who drains a pool never answers.
    pub async fn count_unsolved(&self, client_tag: Id, change: i32) -> Result<u32, Refusal> {
        let key = (Kind::Unsolved, client_tag);
        Ok(self.state.add(key, change, FAILURE_WINDOW).await?)
    }

    pub async fn spend_puzzle(&self, text: &str, nonce: u32) -> Result<Puzzle, Refusal> {
        let redeemed = self.config.get().sealer.redeem::<Puzzle>(PUZZLE, text);
        let (seed, puzzle) = redeemed.ok_or(Refusal::StalePuzzle)?;
        if !work::solves(&seed, nonce, puzzle.work) {
            return Err(Refusal::InvalidWork);
        }
        let (used, lifetime) = ((Kind::UsedPuzzle, seed), PUZZLE_LIFETIME + CLOCK_SKEW);
        let is_good = age(puzzle.issued_ms) < PUZZLE_LIFETIME
            && self.state.create(used, Bytes::new(), lifetime).await?
            && *self.state.epoch()? == puzzle.epoch;
        is_good.then_some(puzzle).ok_or(Refusal::StalePuzzle)
    }
}

pub fn now_ms() -> i64 {
    Timestamp::now().as_millisecond()
}

pub fn age(since_ms: i64) -> Duration {
    Duration::from_millis((now_ms() - since_ms).try_into().unwrap_or(0))
}
