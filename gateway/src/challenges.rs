//! A visitor's way through: puzzle, challenge, audio, answer.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytes::Bytes;
use captchapool_pool::design::Question;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::client::Client;
use crate::metrics::Answer;
use crate::refusal::Refusal;
use crate::sealer::Ticket;
use crate::shelf::Held;
use crate::state::{CLOCK_SKEW, Id, Kind};
use crate::tokens::Page;
use crate::{Gateway, work};

const PUZZLE: &str = "puzzle";
/// Long enough for the dearest puzzle on a slow phone.
const PUZZLE_LIFETIME: Duration = Duration::from_secs(300);
const RATE_WINDOW: Duration = Duration::from_secs(60);
const FAILURE_WINDOW: Duration = Duration::from_secs(600);
/// WCAG 2.2.1 asks for at least ten.
const EXTENSIONS: u32 = 10;

#[derive(Serialize, Deserialize)]
struct Puzzle {
    page: Page,
    work: u32,
    /// Its use is remembered only for as long as this lasts.
    epoch: String,
    issued_ms: i64,
    /// Rounds passed so far. A puzzle is good once, and so they are too.
    #[serde(default)]
    passed: u32,
}

/// What a visitor is asked, and how far they have come.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub question: Question,
    pub passed: u32,
    /// Rounds after this one.
    pub left: u32,
}

impl Task {
    fn is_one_sentence(&self) -> bool {
        *self == Self::default()
    }
}

pub enum Outcome {
    Wrong,
    /// The puzzle for the next round, and its work.
    Next(Ticket, u32),
    Passed {
        token: String,
    },
}

/// The names are short because there is one of these for every open challenge.
#[derive(Serialize, Deserialize)]
struct Open {
    #[serde(rename = "p")]
    page: Page,
    #[serde(rename = "a")]
    answer: String,
    #[serde(rename = "r")]
    revision: String,
    #[serde(rename = "c")]
    client_tag: String,
    #[serde(rename = "t")]
    issued_ms: i64,
    #[serde(rename = "q", default, skip_serializing_if = "Task::is_one_sentence")]
    task: Task,
}

impl Gateway {
    /// The puzzle and its work. Nothing is stored until it is solved.
    pub async fn set_puzzle(&self, client: Client, page: Page) -> Result<(Ticket, u32), Refusal> {
        self.shelf.check_not_empty()?;
        let client_tag = self.config.get().sealer.tag(&client.octets());
        self.puzzle(page, self.count_unsolved(client_tag, 0).await?, 0)
    }

    fn puzzle(&self, page: Page, unsolved: u32, passed: u32) -> Result<(Ticket, u32), Refusal> {
        let puzzle = Puzzle {
            page,
            work: self.price(unsolved),
            epoch: self.state.epoch()?.to_string(),
            issued_ms: now_ms(),
            passed,
        };
        Ok((self.config.get().sealer.issue(PUZZLE, &puzzle), puzzle.work))
    }

    fn price(&self, unsolved: u32) -> u32 {
        let scarcity = self.shelf.scarcity.load(Relaxed);
        work::price(self.settings.gateway.work, unsolved, scarcity)
    }

    /// A clip counts against its client from the start, since one who drains a pool never answers.
    async fn count_unsolved(&self, client_tag: Id, change: i32) -> Result<u32, Refusal> {
        Ok((self
            .state
            .add((Kind::Unsolved, client_tag), change, FAILURE_WINDOW))
        .await?)
    }

    pub async fn open_challenge(
        &self,
        client: Client,
        puzzle: &str,
        nonce: u32,
    ) -> Result<(Id, Task), Refusal> {
        let client_tag = self.config.get().sealer.tag(&client.octets());
        let puzzle = self.spend_puzzle(puzzle, nonce).await?;
        // Counted first, so that requests made side by side do not all pay the lowest price.
        let unsolved = self.count_unsolved(client_tag, 1).await?.saturating_sub(1);
        let opened = self.hand_out(client_tag, puzzle, unsolved).await;
        if opened.is_err() {
            self.count_unsolved(client_tag, -1).await.ok();
        }
        opened
    }

    async fn hand_out(
        &self,
        client_tag: Id,
        Puzzle {
            page, work, passed, ..
        }: Puzzle,
        unsolved: u32,
    ) -> Result<(Id, Task), Refusal> {
        // Cheap puzzles cannot be saved up, or fetched from another address.
        if 2 * work < self.price(unsolved) {
            return Err(Refusal::StalePuzzle);
        }
        self.check_rates(client_tag, &page).await?;
        let held = self.shelf.take()?;
        let opened = self.store_challenge(&held, client_tag, page, passed).await;
        match opened {
            Ok(_) => self.metrics.count_challenge(&held.claim.batch.revision),
            // Whatever was stored is under an id that nobody will learn.
            Err(_) => self.shelf.put_back(held),
        }
        opened
    }

    async fn spend_puzzle(&self, text: &str, nonce: u32) -> Result<Puzzle, Refusal> {
        let redeemed = self.config.get().sealer.redeem::<Puzzle>(PUZZLE, text);
        let (seed, puzzle) = redeemed.ok_or(Refusal::StalePuzzle)?;
        if !work::solves(&seed, nonce, puzzle.work) {
            return Err(Refusal::InvalidWork);
        }
        let is_good = age(puzzle.issued_ms) < PUZZLE_LIFETIME
            && (self.state.create(
                (Kind::UsedPuzzle, seed),
                Bytes::new(),
                PUZZLE_LIFETIME + CLOCK_SKEW,
            ))
            .await?
            && *self.state.epoch()? == puzzle.epoch;
        is_good.then_some(puzzle).ok_or(Refusal::StalePuzzle)
    }

    /// The client first, so that one over its limit uses up none of the site's.
    async fn check_rates(&self, client_tag: Id, page: &Page) -> Result<(), Refusal> {
        let limits = &self.settings.gateway.limits;
        let count = |key| self.state.add(key, 1, RATE_WINDOW);
        if count((Kind::ClientClips, client_tag)).await? > limits.client_clips {
            return Err(Refusal::RateLimited(RATE_WINDOW.as_secs()));
        }
        let site_tag = self.config.get().sealer.tag(page.site.as_bytes());
        if count((Kind::SiteClips, site_tag)).await? > limits.site_clips {
            return Err(Refusal::SiteRateLimited(RATE_WINDOW.as_secs()));
        }
        Ok(())
    }

    async fn store_challenge(
        &self,
        held: &Held,
        client_tag: Id,
        page: Page,
        passed: u32,
    ) -> Result<(Id, Task), Refusal> {
        let (id, lifetime): (Id, _) = (rand::random(), self.answer_time());
        let open = Open {
            page,
            answer: held.clip.secret.answer.clone(),
            revision: held.claim.batch.revision.clone(),
            client_tag: hex::encode(client_tag),
            task: Task {
                question: held.clip.secret.question(),
                left: self
                    .settings
                    .rounds(&held.clip.secret)
                    .saturating_sub(passed + 1),
                passed,
            },
            issued_ms: now_ms(),
        };
        let sealed = self.config.get().sealer.seal(&id, &open).into();
        let audio = held.labelled_audio.clone();
        self.state
            .create((Kind::Audio, id), audio, lifetime)
            .await?;
        self.state
            .create((Kind::Challenge, id), sealed, lifetime)
            .await?;
        Ok((id, open.task))
    }

    pub async fn audio(&self, id: Id) -> Result<Bytes, Refusal> {
        let labelled = self.state.get((Kind::Audio, id)).await?;
        (labelled.and_then(|audio| self.shelf.unlabel(&audio))).ok_or(Refusal::ChallengeGone)
    }

    /// Right or wrong, this clip is over.
    pub async fn answer(&self, id: Id, response: &str) -> Result<Outcome, Refusal> {
        let open = self.close(id).await?;
        if !open
            .task
            .question
            .accepts(&open.answer, response, self.settings.challenge.typos)
        {
            self.metrics.count_answer(&open.revision, Answer::Failed);
            return Ok(Outcome::Wrong);
        }
        self.metrics
            .count_answer(&open.revision, Answer::Passed(age(open.issued_ms)));
        let mut unsolved = 0;
        if let Some(client_tag) = parse_id(&open.client_tag) {
            unsolved = self.count_unsolved(client_tag, -1).await.unwrap_or(0);
        }
        if open.task.left > 0 {
            let (ticket, work) = self.puzzle(open.page, unsolved, open.task.passed + 1)?;
            return Ok(Outcome::Next(ticket, work));
        }
        let token = self.issue_token(open.page).await?;
        Ok(Outcome::Passed { token })
    }

    pub async fn skip(&self, id: Id) -> Result<(), Refusal> {
        let open = self.close(id).await?;
        self.metrics.count_answer(&open.revision, Answer::Skipped);
        Ok(())
    }

    pub async fn extend(&self, id: Id) -> Result<Task, Refusal> {
        let open = self.unseal(id, self.state.get((Kind::Challenge, id)).await?)?;
        let lifetime = self.answer_time();
        if age(open.issued_ms) > EXTENSIONS * lifetime {
            return Err(Refusal::NoMoreTime);
        }
        let is_renewed = self.state.renew((Kind::Challenge, id), lifetime).await?
            && self.state.renew((Kind::Audio, id), lifetime).await?;
        is_renewed
            .then_some(open.task)
            .ok_or(Refusal::ChallengeGone)
    }

    async fn close(&self, id: Id) -> Result<Open, Refusal> {
        let sealed = self.state.take((Kind::Challenge, id)).await?;
        self.state.delete((Kind::Audio, id)).await?;
        self.unseal(id, sealed)
    }

    fn unseal(&self, id: Id, sealed: Option<Bytes>) -> Result<Open, Refusal> {
        let open = sealed.and_then(|sealed| self.config.get().sealer.open::<Open>(&id, &sealed));
        (open.filter(|open| !self.shelf.is_revoked(&open.revision))).ok_or(Refusal::ChallengeGone)
    }

    fn answer_time(&self) -> Duration {
        Duration::from_secs(self.settings.gateway.answer_seconds.into())
    }
}

pub fn parse_id(text: &str) -> Option<Id> {
    hex::FromHex::from_hex(text).ok()
}

fn now_ms() -> i64 {
    Timestamp::now().as_millisecond()
}

fn age(since_ms: i64) -> Duration {
    Duration::from_millis((now_ms() - since_ms).try_into().unwrap_or(0))
}
