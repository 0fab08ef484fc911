//! The marker that says whose store this is.

use serde::{Deserialize, Serialize};

use super::pool::Pool;
use crate::format::error::PoolError;
use crate::format::json::{from_json, to_json};
use crate::format::kind::ObjectKind;

pub(super) const OWNER_KEY: &str = "owner.json";

#[derive(Serialize, Deserialize)]
struct Owner {
    owner: String,
}

impl Pool {
    /// Marks the store as `owner`'s. Two pools in one place would retire each other's batches.
    pub async fn take_ownership(&self, owner: &str) -> Result<(), PoolError> {
        let marker = to_json(
            ObjectKind::Owner,
            &Owner {
                owner: owner.into(),
            },
        );
        if self.store().create(OWNER_KEY, marker).await? {
            return Ok(());
        }
        let found: Owner = from_json(
            ObjectKind::Owner,
            OWNER_KEY,
            &self.read(OWNER_KEY, 4096).await?,
        )?;
        if found.owner == owner {
            Ok(())
        } else {
            Err(PoolError::OwnedByAnother(found.owner))
        }
    }
}
