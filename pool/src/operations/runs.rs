//! The marker by which a rerun finds an unfinished run that has no name.

use serde::{Deserialize, Serialize};

use super::pool::Pool;
use crate::digest::random_hex;
use crate::format::error::PoolError;
use crate::format::json::{from_json, to_json};
use crate::format::kind::ObjectKind;
use crate::format::run::Run;

#[derive(Serialize, Deserialize)]
struct Marker {
    name: String,
}

impl Run {
    /// The unfinished run for `clips` clips of `revision`, or else a new one.
    pub async fn resume_or_start(
        pool: &Pool,
        revision: &str,
        clips: u32,
    ) -> Result<Self, PoolError> {
        let key = format!("runs/{revision}-{clips}.json");
        let name = match pool.store().get(&key, 1024).await? {
            Some(body) => from_json::<Marker>(ObjectKind::Run, &key, &body)?.name,
            None => {
                let marker = Marker {
                    name: random_hex(16),
                };
                pool.store()
                    .put(&key, to_json(ObjectKind::Run, &marker))
                    .await?;
                marker.name
            }
        };
        let mut run = Self::named(&name);
        run.marker_key = Some(key);
        Ok(run)
    }

    /// After this, the same request starts a new run.
    pub async fn finish(&self, pool: &Pool) -> Result<(), PoolError> {
        if let Some(key) = &self.marker_key {
            pool.delete_unless_newer(ObjectKind::Run, vec![key.clone()])
                .await?;
        }
        Ok(())
    }
}
