//! A transcription service whose skill a test sets. Whether a real recogniser solves a clip is a
//! matter of chance. This one looks up what it is sent in the pool's store, and solves by a rule.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::routing::post;
use captchapool_pool::{BatchId, Keyring, Pool};
use parking_lot::Mutex;
use serde_json::{Value, json};

use crate::server::Server;

/// Where a recording came from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// The speech that a stored clip was made from.
    Clean,
    /// A stored clip of this revision.
    Revision(String),
    /// In no batch, as a canary is.
    Unstored,
}

type Rule = Box<dyn Fn(&Origin) -> bool + Send>;

pub struct ScriptedJudge {
    server: Server,
    script: Arc<Script>,
}

struct Script {
    pool: Pool,
    keys: Keyring,
    sentence: String,
    solves: Mutex<Rule>,
    read: tokio::sync::Mutex<HashMap<BatchId, Vec<(Bytes, Origin)>>>,
}

impl ScriptedJudge {
    /// For a pool whose clips all say `sentence`. At first it solves only the clean speech.
    pub fn start(port: u16, pool: Pool, keys: Keyring, sentence: &str) -> Self {
        let script = Arc::new(Script {
            pool,
            keys,
            sentence: sentence.to_owned(),
            solves: Mutex::new(Box::new(|_| false)),
            read: Default::default(),
        });
        let routes = Router::new().route("/audio/transcriptions", post(transcribe));
        Self {
            server: Server::start(port, routes.with_state(Arc::clone(&script))),
            script,
        }
    }

    /// Its entry for `spec.evaluation.endpoints`.
    pub fn endpoint(&self) -> Value {
        json!({"url": self.server.url, "model": "scripted", "requestsPerMinute": 60_000})
    }

    /// As reports name it.
    pub fn name(&self) -> String {
        format!("scripted at {}", self.server.url)
    }

    /// What it solves from now on, besides the clean speech.
    pub fn solves(&self, rule: impl Fn(&Origin) -> bool + Send + 'static) {
        *self.script.solves.lock() = Box::new(rule);
    }
}

async fn transcribe(State(script): State<Arc<Script>>, form: Bytes) -> String {
    let origin = script.origin(&form).await;
    let is_solved = origin == Origin::Clean || script.solves.lock()(&origin);
    json!({"text": if is_solved { &script.sentence } else { "something else" }}).to_string()
}

impl Script {
    async fn origin(&self, form: &[u8]) -> Origin {
        let start = form.windows(4).position(|bytes| bytes == b"RIFF");
        let file = &form[start.expect("the form holds a WAV file")..];

        // In this order, so that a batch that is being retired is in at least one listing.
        let inventory = self.pool.inventory().await.expect("the store answers");
        let retired = self.pool.retired().await.expect("the store answers");
        let mut read = self.read.lock().await;
        for id in inventory.batches().chain(&retired) {
            if !read.contains_key(id) {
                read.insert(id.clone(), self.recordings(id).await);
            }
        }
        let found = read
            .values()
            .flatten()
            .find(|(wav, _)| file.starts_with(wav));
        found.map_or(Origin::Unstored, |(_, origin)| origin.clone())
    }

    async fn recordings(&self, id: &BatchId) -> Vec<(Bytes, Origin)> {
        let clips = self.pool.read_used_batch(id, &self.keys).await;
        let clips = clips.expect("the batch opens");
        let sources = self.pool.read_sources(id, &clips, &self.keys).await;
        let sources = sources.expect("its sources open").unwrap_or_default();
        let served =
            (clips.into_iter()).map(|clip| (clip.wav, Origin::Revision(id.revision.clone())));
        let clean = sources.into_iter().map(|wav| (wav, Origin::Clean));
        served.chain(clean).collect()
    }
}
