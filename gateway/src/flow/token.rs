//! The token that a right answer earns, and its one verification.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::page::Page;
use super::test_keys;
use super::verification::{Denial, Pass, Query};
use crate::clock::{CLOCK_SKEW, Clock};
use crate::config::LiveConfig;
use crate::id::Id;
use crate::risk::behaviour::Assessment;
use crate::state::{Kind, State, StateError};

const TOKEN: &str = "token";

pub struct Tokens {
    pub(super) config: Arc<LiveConfig>,
    pub(super) state: Arc<dyn State>,
    pub(super) clock: Clock,
    pub(super) accepts_test_keys: bool,
    pub lifetime: Duration,
}

impl Tokens {
    /// Its entry in state is empty until it is spent.
    pub(super) async fn issue(
        &self,
        page: Page,
        assessment: Assessment,
    ) -> Result<String, StateError> {
        let pass = Pass::new(page, assessment, self.clock.now());
        let ticket = self.config.get().sealer.issue(TOKEN, &pass);
        let key = (Kind::Token, ticket.id);
        self.state.create(key, Bytes::new(), self.lifetime).await?;
        Ok(ticket.text)
    }

    pub async fn verify(&self, query: &Query) -> Result<Pass, Denial> {
        if query.secret.is_empty() {
            return Err(Denial::MissingSecret);
        }
        if self.accepts_test_keys
            && let Some(verdict) = test_keys::verify(query, self.clock.now())
        {
            return verdict;
        }
        let config = self.config.get();
        let site = (config.sites.key_of(&query.secret)).ok_or(Denial::InvalidSecret)?;
        if !query.sitekey.is_empty() && query.sitekey != site {
            return Err(Denial::SitekeyMismatch);
        }
        if query.response.is_empty() {
            return Err(Denial::MissingResponse);
        }
        // Checked before it is spent, so that one site cannot use up another's tokens.
        let (id, pass) = (config.sealer.redeem::<Pass>(TOKEN, &query.response))
            .filter(|(_, pass)| pass.page.site == site)
            .ok_or(Denial::InvalidResponse)?;
        // State alone would let whoever can write to Redis bring an old token back.
        let lifetime = (self.lifetime + CLOCK_SKEW).as_secs() as i64;
        if self.clock.now().as_second() > pass.solved_second + lifetime {
            return Err(Denial::Expired);
        }
        let spender = match query.idempotency_key.as_str() {
            "" => Bytes::copy_from_slice(&rand::random::<Id>()),
            key => Bytes::copy_from_slice(&Sha256::digest(key)),
        };
        match self.state.fill((Kind::Token, id), spender.clone()).await? {
            None => Err(Denial::Expired),
            Some(before) if before.is_empty() || before == spender => Ok(pass),
            Some(_) => Err(Denial::Duplicate),
        }
    }
}
