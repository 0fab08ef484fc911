//! What an answer leads to: a refusal, another clip, or a token.

use std::sync::Arc;

use super::open::{OpenChallenge, OpenChallenges};
use super::puzzle::{IssuedPuzzle, Puzzles};
use super::token::Tokens;
use crate::clock::Clock;
use crate::id::Id;
use crate::metrics::{Answer, Metrics};
use crate::refusal::Refusal;
use crate::risk::behaviour::{Event, Scorer};
use crate::risk::budget::ClipBudget;
use crate::risk::difficulty::{AdaptiveDifficulty, Ending, Finished, Route};
use crate::risk::suspects::Suspects;
use crate::supply::Pools;

pub enum Outcome {
    Wrong,
    /// It buys the next clip.
    Next(IssuedPuzzle),
    Passed {
        token: String,
    },
}

pub struct Answers {
    pub(super) open: Arc<OpenChallenges>,
    pub(super) puzzles: Arc<Puzzles>,
    pub(super) tokens: Arc<Tokens>,
    pub(super) pools: Arc<Pools>,
    pub(super) scorer: Scorer,
    pub(super) budget: Arc<ClipBudget>,
    pub(super) suspects: Suspects,
    pub(super) difficulty: Arc<AdaptiveDifficulty>,
    pub(super) metrics: Arc<Metrics>,
    pub(super) clock: Clock,
}

impl Answers {
    /// Right or wrong, this clip is over.
    pub async fn answer(
        &self,
        id: Id,
        response: &str,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        // A look first costs a request to Redis, so only a gateway that might refuse takes one.
        if self.pools.any_has_listener() {
            let open = self.open.peek(id).await?;
            let settings = &self.pools.get(&open.route.pool)?.settings;
            if !settings.takes_text(open.task.question.design) {
                let advice = "this challenge takes a recording, and no typed answer";
                return Err(Refusal::BadRequest(advice.into()));
            }
        }
        let open = self.open.close(id).await?;
        let settings = &self.pools.get(&open.route.pool)?.settings;
        let typos = settings.challenge.typos;
        let is_right =
            (open.task.question).accepts_with(&open.answer_key, &open.answer, response, typos);
        if !is_right && open.mishearings.give_away(&open.answer, response) {
            self.metrics.count_machine_answer(settings, &open.page.site);
            self.suspects.add(open.client_tag()).await;
        }
        self.conclude(open, is_right, trace).await
    }

    pub async fn skip(&self, id: Id) -> Result<(), Refusal> {
        let open = self.open.close(id).await?;
        self.count(&open, Answer::Skipped)?;
        self.settle(&open, Ending::Skipped, None).await.map(drop)
    }

    /// For a challenge that has been closed. Suspicion never turns a right answer into a wrong one.
    pub(super) async fn conclude(
        &self,
        open: OpenChallenge,
        is_right: bool,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        let taken = self.clock.age(open.issued_ms);
        let is_hasty = taken.as_millis() < open.least_ms.into();
        let unsolved = match is_right {
            true => self.budget.count_unsolved(open.client_tag(), -1).await.ok(),
            false => None,
        };
        // A look costs a request to Redis, and a client with nothing unsolved has not been wrong.
        let is_suspect = unsolved != Some(0) && self.suspects.has(open.client_tag()).await;
        let assessment = self.scorer.assess_answer(trace, is_hasty || is_suspect);
        self.metrics.suspicion.observe(assessment.score);
        let score = Some(assessment.score);
        if !is_right {
            self.count(&open, Answer::Failed)?;
            self.settle(&open, Ending::Wrong, score).await?;
            return Ok(Outcome::Wrong);
        }
        self.count(&open, Answer::Passed(taken))?;
        let (route, passed) = if open.task.left > 0 {
            (Some(open.route), open.task.passed + 1)
        } else {
            (self.settle(&open, Ending::Right, score).await?, 0)
        };
        let Some(route) = route else {
            let token = self.tokens.issue(open.page, assessment).await?;
            return Ok(Outcome::Passed { token });
        };
        let next = (self.puzzles).issue(open.page, route, unsolved.unwrap_or(0), passed);
        next.map(Outcome::Next)
    }

    fn count(&self, open: &OpenChallenge, answer: Answer) -> Result<(), Refusal> {
        let pool = &self.pools.get(&open.route.pool)?.settings;
        self.metrics.count_answer(pool, &open.revision, answer);
        Ok(())
    }

    async fn settle(
        &self,
        open: &OpenChallenge,
        ending: Ending,
        score: Option<f64>,
    ) -> Result<Option<Route>, Refusal> {
        let finished = Finished {
            site: &open.page.site,
            client_tag: open.client_tag(),
            route: &open.route,
            ending,
            score,
        };
        let has_clip = |name: &str| self.pools.has_clip(name);
        Ok(self.difficulty.settle(finished, &has_clip).await?)
    }
}
