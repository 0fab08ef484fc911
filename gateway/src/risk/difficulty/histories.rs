//! Keeps each client's latest challenges in the state, sealed.

use std::sync::Arc;
use std::time::Duration;

use super::situation::{History, Suspicion};
use crate::config::LiveConfig;
use crate::id::Id;
use crate::state::{Kind, State, StateError};

/// From a client's last challenge.
pub const HISTORY_TIME: Duration = Duration::from_secs(600);

pub struct Histories {
    pub config: Arc<LiveConfig>,
    pub state: Arc<dyn State>,
}

impl Histories {
    pub async fn get(&self, client_tag: Id) -> Result<History, StateError> {
        let sealed = self.state.get((Kind::History, client_tag)).await?;
        Ok(self.unseal(client_tag, sealed.as_deref()))
    }

    /// The history, with this challenge in it. It is one step, or a client could hide its failures
    /// by answering side by side.
    pub async fn add(
        &self,
        client_tag: Id,
        has_passed: bool,
        taken: Duration,
        suspicion: Suspicion,
    ) -> Result<History, StateError> {
        let with_this = |mut history: History| {
            history.add(has_passed, taken.as_millis() as u32, suspicion);
            history
        };
        let change = |sealed: Option<&[u8]>| {
            let history = with_this(self.unseal(client_tag, sealed));
            let sealed = self.config.get().sealer.seal(&client_tag, &history);
            (sealed.into(), history)
        };
        let key = (Kind::History, client_tag);
        match self.state.update(key, HISTORY_TIME, change).await {
            // More challenges came between than a history holds, so this one would be gone anyway.
            Err(StateError::Contended) => self.get(client_tag).await.map(with_this),
            updated => updated,
        }
    }

    fn unseal(&self, client_tag: Id, sealed: Option<&[u8]>) -> History {
        let open = |sealed| self.config.get().sealer.open(&client_tag, sealed);
        sealed.and_then(open).unwrap_or_default()
    }
}
