//! An open challenge: from the solved puzzle that buys its clip until it is closed.

use std::time::Duration;

use bytes::Bytes;
use captchapool_crds::spec::Design;
use captchapool_pool::design::Question;
use captchapool_pool::split_picture;
use serde::{Deserialize, Serialize};

use crate::Gateway;
use crate::client::Client;
use crate::difficulty::Route;
use crate::puzzles::{Puzzle, age, now_ms};
use crate::refusal::Refusal;
use crate::shelf::Held;
use crate::state::{Id, Kind};
use crate::tokens::Page;

const RATE_WINDOW: Duration = Duration::from_secs(60);
/// WCAG 2.2.1 asks for at least ten.
const EXTENSIONS: u32 = 10;
/// To look at nine pictures, and choose two of them.
const LEAST_GRID_MS: u32 = 700;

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

/// The names are short because there is one of these for every open challenge.
#[derive(Serialize, Deserialize)]
pub struct Open {
    #[serde(rename = "p")]
    pub page: Page,
    #[serde(rename = "a")]
    pub answer: String,
    #[serde(rename = "r")]
    pub revision: String,
    #[serde(rename = "c")]
    client_tag: String,
    #[serde(rename = "t")]
    pub issued_ms: i64,
    /// No person answers sooner.
    #[serde(rename = "l", default)]
    pub least_ms: u32,
    #[serde(rename = "q", default, skip_serializing_if = "Task::is_one_sentence")]
    pub task: Task,
    #[serde(rename = "w", default, skip_serializing_if = "Route::is_plain")]
    pub route: Route,
}

impl Open {
    pub fn client_tag(&self) -> Id {
        parse_id(&self.client_tag).unwrap_or_default()
    }
}

impl Gateway {
    pub fn tag_of(&self, client: Client) -> Id {
        self.config.get().sealer.tag(&client.octets())
    }

    pub async fn open_challenge(
        &self,
        client: Client,
        puzzle: &str,
        nonce: u32,
    ) -> Result<(Id, Open), Refusal> {
        let client_tag = self.tag_of(client);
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
        puzzle: Puzzle,
        unsolved: u32,
    ) -> Result<(Id, Open), Refusal> {
        // Cheap puzzles cannot be saved up, or fetched from another address.
        if 2 * puzzle.work < self.price(&puzzle.route, unsolved)? {
            return Err(Refusal::StalePuzzle);
        }
        if puzzle.passed == 0 {
            self.check_floor(&puzzle.route, client_tag).await?;
        }
        self.check_rates(client_tag, &puzzle.page).await?;
        let served = self.pool(&puzzle.route.pool)?;
        let held = served.shelf.take()?;
        let opened = self.store_challenge(&held, client_tag, puzzle).await;
        match opened {
            Ok(_) => self
                .metrics
                .count_challenge(served, &held.claim.batch.revision),
            // Whatever was stored is under an id that nobody will learn.
            Err(_) => served.shelf.put_back(held),
        }
        opened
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
        Puzzle {
            page,
            passed,
            route,
            ..
        }: Puzzle,
    ) -> Result<(Id, Open), Refusal> {
        let (id, lifetime): (Id, _) = (rand::random(), self.answer_time());
        let (settings, secret) = (&self.pool(&route.pool)?.settings, &held.clip.secret);
        let question = settings.question(secret);
        let open = Open {
            page,
            answer: secret.answer.clone(),
            revision: held.claim.batch.revision.clone(),
            client_tag: hex::encode(client_tag),
            issued_ms: now_ms(),
            least_ms: match question.design {
                Design::Grid => LEAST_GRID_MS,
                // Some people play audio at twice its speed.
                _ => length_ms(&held.clip.wav) / 2,
            },
            task: Task {
                question,
                left: settings.rounds(secret).saturating_sub(passed + 1),
                passed,
            },
            route,
        };
        let sealed = self.config.get().sealer.seal(&id, &open).into();
        let audio = held.labelled_audio.clone();
        self.state
            .create((Kind::Audio, id), audio, lifetime)
            .await?;
        self.state
            .create((Kind::Challenge, id), sealed, lifetime)
            .await?;
        if passed == 0 {
            self.await_outcome(&open.route, client_tag).await?;
        }
        Ok((id, open))
    }

    /// The clip's WAV file, and a grid's picture.
    pub async fn media(&self, id: Id) -> Result<(Bytes, Option<Bytes>), Refusal> {
        let served = match &self.pools[..] {
            [only] => only,
            _ => self.pool(&self.peek(id).await?.route.pool)?,
        };
        let labelled = self.state.get((Kind::Audio, id)).await?;
        let file = labelled.and_then(|audio| served.shelf.unlabel(&audio));
        Ok(split_picture(&file.ok_or(Refusal::ChallengeGone)?))
    }

    pub async fn extend(&self, id: Id) -> Result<Open, Refusal> {
        let (open, lifetime) = (self.peek(id).await?, self.answer_time());
        if age(open.issued_ms) > EXTENSIONS * lifetime {
            return Err(Refusal::NoMoreTime);
        }
        let is_renewed = self.state.renew((Kind::Challenge, id), lifetime).await?
            && self.state.renew((Kind::Audio, id), lifetime).await?;
        is_renewed.then_some(open).ok_or(Refusal::ChallengeGone)
    }

    pub async fn peek(&self, id: Id) -> Result<Open, Refusal> {
        self.unseal(id, self.state.get((Kind::Challenge, id)).await?)
    }

    /// Of racing callers, at most one gets it.
    pub async fn close(&self, id: Id) -> Result<Open, Refusal> {
        let sealed = self.state.take((Kind::Challenge, id)).await?;
        self.state.delete((Kind::Audio, id)).await?;
        self.unseal(id, sealed)
    }

    fn unseal(&self, id: Id, sealed: Option<Bytes>) -> Result<Open, Refusal> {
        let open = sealed.and_then(|sealed| self.config.get().sealer.open::<Open>(&id, &sealed));
        let is_served = |open: &Open| {
            let served = self.pool(&open.route.pool);
            served.is_ok_and(|served| !served.shelf.is_revoked(&open.revision))
        };
        open.filter(is_served).ok_or(Refusal::ChallengeGone)
    }

    fn answer_time(&self) -> Duration {
        Duration::from_secs(self.settings.gateway.answer_seconds.into())
    }
}

pub fn parse_id(text: &str) -> Option<Id> {
    hex::FromHex::from_hex(text).ok()
}

/// By the bytes a second that its header states.
fn length_ms(wav: &[u8]) -> u32 {
    let rate = wav.get(28..).and_then(<[u8]>::first_chunk);
    let rate = rate.map_or(0, |rate| u32::from_le_bytes(*rate));
    (wav.len() as u64 * 1000)
        .checked_div(rate.into())
        .unwrap_or(0) as u32
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;
    use crate::tokens::Pass;

    #[test]
    fn what_a_replica_sealed_before_an_upgrade_is_good_after_it() {
        let page = json!({"s": "shop", "h": "shop.example"});
        let puzzle = json!({"page": page, "work": 9, "epoch": "e", "issued_ms": 1, "passed": 0});
        let read: Puzzle = from_value(puzzle.clone()).unwrap();
        assert_eq!(json!(read), puzzle);
        let open = json!({"p": page, "a": "purple", "r": "0123456789ab", "c": "00", "t": 1});
        let open: Open = from_value(open).unwrap();
        assert!(open.route.is_plain() && open.task.is_one_sentence() && open.least_ms == 0);
        let pass: Pass = from_value(json!({"p": page, "t": 1})).unwrap();
        assert_eq!(pass.suspicion.score, 0.5);
    }
}
