//! Has a pool's listener score a recording. The gateway neither decodes one nor keeps it.

use std::time::Duration;

use anyhow::{Context, Result};
use bytes::Bytes;
use captchapool_crds::spec::Design;
use captchapool_pool::{Finding, MAX_RECORDING_SECONDS, Recording};
use parking_lot::Mutex;
use reqwest::{Client, StatusCode};
use tracing::warn;

use crate::Gateway;
use crate::answers::Outcome;
use crate::behaviour::Event;
use crate::challenges::Open;
use crate::pools::Served;
use crate::refusal::Refusal;
use crate::state::{Id, Kind};

/// To send a recording, and then to have it scored.
pub const UPLOAD_TIME: Duration = Duration::from_secs(20);
pub const SCORING_TIME: Duration = Duration::from_secs(25);
/// Each is in memory a few times over.
const MOST_AT_ONCE: usize = 16;
/// Or one client that uploads slowly could hold every place.
const MOST_OF_A_CLIENT: usize = 4;
/// Of one challenge, so that nobody holds a place for long with recordings that do not count.
const MOST_TRIES: u32 = 8;
const TRIES_WINDOW: Duration = Duration::from_secs(600);

pub struct Listeners {
    client: Client,
    /// The challenge and the client of each recording in hand.
    places: Mutex<Vec<(Id, Id)>>,
    complaint: Mutex<String>,
}

/// The right to send one recording for a challenge.
pub struct Turn<'a> {
    id: Id,
    served: &'a Served,
    sentence: String,
    listeners: &'a Listeners,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.listeners
            .places
            .lock()
            .retain(|(id, _)| *id != self.id);
    }
}

impl Listeners {
    pub fn new() -> Result<Self> {
        crate::tls::install();
        // Listeners speak plain HTTP, so no certificate is needed. A new connection each time lets
        // a Service spread the load.
        let client = Client::builder()
            .tls_certs_only([])
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0)
            .connect_timeout(Duration::from_secs(3))
            .timeout(SCORING_TIME);
        Ok(Self {
            client: client.build()?,
            places: Mutex::default(),
            complaint: Mutex::default(),
        })
    }

    fn admit<'a>(&'a self, id: Id, served: &'a Served, open: Open) -> Option<Turn<'a>> {
        let (mut places, client_tag) = (self.places.lock(), open.client_tag());
        let has_room = places.len() < MOST_AT_ONCE
            && places.iter().all(|(other, _)| *other != id)
            && places.iter().filter(|(_, tag)| *tag == client_tag).count() < MOST_OF_A_CLIENT;
        has_room.then(|| {
            places.push((id, client_tag));
            Turn {
                id,
                served,
                sentence: open.answer,
                listeners: self,
            }
        })
    }
}

impl Gateway {
    /// Before the recording is read, so that only an open challenge can take up memory.
    pub async fn take_turn(&self, id: Id) -> Result<Turn<'_>, Refusal> {
        let open = self.peek(id).await?;
        if open.task.question.design != Design::SpokenRepeat {
            return Err(Refusal::BadRequest(
                "this challenge takes no recording".into(),
            ));
        }
        let turn = self.listeners.admit(id, self.pool(&open.route.pool)?, open);
        let turn = turn.ok_or(Refusal::ListenerBusy)?;
        if self.count_tries(id, 1).await? > MOST_TRIES {
            self.skip(id).await?;
            return Err(Refusal::ChallengeGone);
        }
        Ok(turn)
    }

    async fn count_tries(&self, id: Id, change: i32) -> Result<u32, Refusal> {
        let key = (Kind::Recordings, id);
        Ok(self.state.add(key, change, TRIES_WINDOW).await?)
    }

    /// The challenge stays open unless the recording was scored.
    pub async fn answer_aloud(
        &self,
        turn: Turn<'_>,
        file: Bytes,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        let recording = Recording {
            nonce: rand::random(),
            sentence: turn.sentence.clone(),
            clip: self.media(turn.id).await?.0,
            file,
        };
        let scored = self.score(turn.served, recording).await;
        let complaint = scored.as_ref().err().map(|error| format!("{error:#}"));
        let complaint = complaint.unwrap_or_default();
        let before = std::mem::replace(&mut *self.listeners.complaint.lock(), complaint.clone());
        if !complaint.is_empty() && complaint != before {
            warn!(
                "the listener of {} fails: {complaint}",
                turn.served.settings.name
            );
        }
        if !matches!(scored, Ok(Some(_))) {
            // The fault is not the visitor's.
            self.count_tries(turn.id, -1).await.ok();
        }
        let finding = scored.map_err(|_| Refusal::ListenerUnavailable)?;
        let finding = finding.ok_or(Refusal::ListenerBusy)?;
        self.metrics.count_recording(turn.served, finding);
        let why = match finding {
            Finding::Silent => "is silent".into(),
            Finding::TooLong => format!("is longer than {MAX_RECORDING_SECONDS} s"),
            Finding::Unreadable => "is not Opus in WebM, Ogg or MP4, AAC in MP4, or WAV".into(),
            // Which check failed is not told, since a bot would tune itself by that.
            _ => {
                let open = self.close(turn.id).await?;
                return self.conclude(open, finding == Finding::Passed, trace).await;
            }
        };
        Err(Refusal::BadRecording(why))
    }

    /// `None` if the listener's queue is full.
    async fn score(&self, served: &Served, recording: Recording) -> Result<Option<Finding>> {
        let url = served.settings.listener.as_ref().context("it has none")?;
        let (config, nonce) = (self.config.get(), recording.nonce);
        let keys = &config.keys[served.index];
        let request = self.listeners.client.post(url.join("v1/recordings")?);
        let request = request.body(recording.seal(keys));
        drop(recording);
        let reply = request.send().await?;
        match reply.status() {
            StatusCode::TOO_MANY_REQUESTS => Ok(None),
            StatusCode::OK => Ok(Some(Finding::open(&reply.bytes().await?, &nonce, keys)?)),
            status => anyhow::bail!("{status}: {:.200}", reply.text().await?),
        }
    }
}
