//! The token that a right answer earns, and its one verification.

use std::time::Duration;

use bytes::Bytes;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::behaviour::Suspicion;
use crate::state::{CLOCK_SKEW, Id, Kind, StateError};
use crate::{Gateway, test_keys};

const TOKEN: &str = "token";

/// Where a widget stands, and what the page wants to be told again at verification.
#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct Page {
    #[serde(rename = "s")]
    pub site: String,
    #[serde(rename = "h")]
    pub hostname: String,
    #[serde(rename = "a", skip_serializing_if = "String::is_empty")]
    pub action: String,
    #[serde(rename = "c", skip_serializing_if = "String::is_empty")]
    pub cdata: String,
}

#[derive(Serialize, Deserialize)]
pub struct Pass {
    #[serde(rename = "p")]
    pub page: Page,
    #[serde(rename = "t")]
    pub solved_second: i64,
    #[serde(rename = "s", default)]
    pub suspicion: Suspicion,
}

/// What a back end sends. A field that it leaves out is empty.
#[derive(Default)]
pub struct Query {
    pub secret: String,
    pub response: String,
    pub sitekey: String,
    pub idempotency_key: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Denial {
    BadRequest,
    MissingSecret,
    InvalidSecret,
    SitekeyMismatch,
    MissingResponse,
    InvalidResponse,
    Expired,
    Duplicate,
    Unavailable,
}

impl From<StateError> for Denial {
    fn from(_: StateError) -> Self {
        Self::Unavailable
    }
}

impl Pass {
    pub fn now(page: Page, suspicion: Suspicion) -> Self {
        Self {
            page,
            suspicion,
            solved_second: Timestamp::now().as_second(),
        }
    }
}

impl Gateway {
    /// Its entry in state is empty until it is spent.
    pub async fn issue_token(
        &self,
        page: Page,
        suspicion: Suspicion,
    ) -> Result<String, StateError> {
        let ticket = self
            .config
            .get()
            .sealer
            .issue(TOKEN, &Pass::now(page, suspicion));
        let lifetime = Duration::from_secs(self.settings.gateway.token_seconds.into());
        self.state
            .create((Kind::Token, ticket.id), Bytes::new(), lifetime)
            .await?;
        Ok(ticket.text)
    }

    pub async fn verify(&self, query: &Query) -> Result<Pass, Denial> {
        if query.secret.is_empty() {
            return Err(Denial::MissingSecret);
        }
        if self.settings.gateway.test_keys
            && let Some(verdict) = test_keys::verify(query)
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
        let lifetime = i64::from(self.settings.gateway.token_seconds) + CLOCK_SKEW.as_secs() as i64;
        if Timestamp::now().as_second() > pass.solved_second + lifetime {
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
