//! A run is one request for clips. Its batches carry its tag, so a retry makes only what is missing.

use serde::{Deserialize, Serialize};

use crate::batch::{from_json, to_json};
use crate::{Pool, PoolError, random_hex, sha256_hex};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    tag: String,
    /// The marker that lets a rerun find a run that has no name.
    marker_key: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Marker {
    name: String,
}

impl Run {
    pub fn named(name: &str) -> Self {
        Self {
            tag: sha256_hex(name)[..12].to_owned(),
            marker_key: None,
        }
    }

    /// The unfinished run for `clips` clips of `revision`, or else a new one.
    pub async fn resume_or_start(
        pool: &Pool,
        revision: &str,
        clips: u32,
    ) -> Result<Self, PoolError> {
        let key = format!("runs/{revision}-{clips}.json");
        let name = match pool.store().get(&key, 1024).await? {
            Some(body) => from_json::<Marker>(&key, &body)?.name,
            None => {
                let marker = Marker {
                    name: random_hex(16),
                };
                pool.store().put(&key, to_json(&marker)).await?;
                marker.name
            }
        };
        Ok(Self {
            marker_key: Some(key),
            ..Self::named(&name)
        })
    }

    /// After this, the same request starts a new run.
    pub async fn finish(&self, pool: &Pool) -> Result<(), PoolError> {
        if let Some(key) = &self.marker_key {
            pool.store().delete(key).await?;
        }
        Ok(())
    }

    pub(crate) fn tag(&self) -> &str {
        &self.tag
    }
}
