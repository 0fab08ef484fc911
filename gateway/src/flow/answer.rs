//! What an answer leads to: a refusal, another clip, or a token.

use crate::Gateway;
use crate::behaviour::Event;
use crate::challenges::Open;
use crate::difficulty::Ending;
use crate::metrics::Answer;
use crate::puzzles::age;
use crate::refusal::Refusal;
use crate::sealer::Ticket;
use crate::state::Id;

pub enum Outcome {
    Wrong,
    /// The puzzle for the next clip, and its work.
    Next(Ticket, u32),
    Passed {
        token: String,
    },
}

impl Gateway {
    /// Right or wrong, this clip is over.
    pub async fn answer(
        &self,
        id: Id,
        response: &str,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        // A look first costs a request to Redis, so only a gateway that might refuse takes one.
        if self
            .pools
            .iter()
            .any(|served| served.settings.listener.is_some())
        {
            let open = self.peek(id).await?;
            let settings = &self.pool(&open.route.pool)?.settings;
            if !settings.takes_text(open.task.question.design) {
                let advice = "this challenge takes a recording, and no typed answer";
                return Err(Refusal::BadRequest(advice.into()));
            }
        }
        let open = self.close(id).await?;
        let typos = self.pool(&open.route.pool)?.settings.challenge.typos;
        let is_right = open.task.question.accepts(&open.answer, response, typos);
        self.conclude(open, is_right, trace).await
    }

    pub async fn skip(&self, id: Id) -> Result<(), Refusal> {
        let open = self.close(id).await?;
        let served = self.pool(&open.route.pool)?;
        self.metrics
            .count_answer(served, &open.revision, Answer::Skipped);
        self.settle(&open, Ending::Skipped, None).await.map(drop)
    }

    /// For a challenge that has been closed. Suspicion never turns a right answer into a wrong one.
    pub async fn conclude(
        &self,
        open: Open,
        is_right: bool,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        let (served, taken) = (self.pool(&open.route.pool)?, age(open.issued_ms));
        let is_hasty = taken.as_millis() < open.least_ms.into();
        let suspicion = self.scorer.assess_answer(trace, is_hasty);
        self.metrics.suspicion.observe(suspicion.score);
        if !is_right {
            self.metrics
                .count_answer(served, &open.revision, Answer::Failed);
            self.settle(&open, Ending::Wrong, Some(suspicion.score))
                .await?;
            return Ok(Outcome::Wrong);
        }
        self.metrics
            .count_answer(served, &open.revision, Answer::Passed(taken));
        let unsolved = self
            .count_unsolved(open.client_tag(), -1)
            .await
            .unwrap_or(0);
        let (route, passed) = if open.task.left > 0 {
            (Some(open.route), open.task.passed + 1)
        } else {
            (
                self.settle(&open, Ending::Right, Some(suspicion.score))
                    .await?,
                0,
            )
        };
        Ok(match route {
            Some(route) => {
                let (ticket, work) = self.puzzle(open.page, route, unsolved, passed)?;
                Outcome::Next(ticket, work)
            }
            None => Outcome::Passed {
                token: self.issue_token(open.page, suspicion).await?,
            },
        })
    }
}
