//! A spoken answer. The gateway neither decodes a recording nor keeps it.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use captchapool_pool::{Finding, MAX_RECORDING_SECONDS, Recording};
use parking_lot::Mutex;

use super::answer::{Answers, Outcome};
use super::listener::ListenerClient;
use super::open::OpenChallenges;
use crate::id::Id;
use crate::metrics::Metrics;
use crate::refusal::Refusal;
use crate::risk::behaviour::Event;
use crate::state::{Kind, State};
use crate::supply::{Pools, ServedPool};

/// Each is in memory a few times over.
const MOST_AT_ONCE: usize = 16;
/// Or one client that uploads slowly could hold every slot.
const MOST_OF_A_CLIENT: usize = 4;
/// Of one challenge, so that nobody holds a slot for long with recordings that do not count.
const MOST_TRIES: u32 = 8;
const TRIES_WINDOW: Duration = Duration::from_secs(600);

/// The challenge and the client of each recording in hand.
type Uploads = Mutex<Vec<(Id, Id)>>;

pub struct Recordings {
    pub(super) open: Arc<OpenChallenges>,
    pub(super) answers: Arc<Answers>,
    pub(super) pools: Arc<Pools>,
    pub(super) state: Arc<dyn State>,
    pub(super) metrics: Arc<Metrics>,
    pub(super) listener: ListenerClient,
    pub(super) uploads: Uploads,
}

/// The right to send one recording for a challenge.
pub struct UploadSlot<'a> {
    id: Id,
    served: &'a ServedPool,
    sentence: String,
    uploads: &'a Uploads,
}

impl Drop for UploadSlot<'_> {
    fn drop(&mut self) {
        self.uploads.lock().retain(|(id, _)| *id != self.id);
    }
}

impl Recordings {
    /// Before the recording is read, so that only an open challenge can take up memory.
    pub async fn reserve(&self, id: Id) -> Result<UploadSlot<'_>, Refusal> {
        let open = self.open.peek(id).await?;
        if !open.traits().spoken_answer {
            return Err(Refusal::BadRequest(
                "this challenge takes no recording".into(),
            ));
        }
        let served = self.pools.get(&open.route.pool)?;
        self.occupy(id, open.client_tag())?;
        let slot = UploadSlot {
            id,
            served,
            sentence: open.answer,
            uploads: &self.uploads,
        };
        if self.count_tries(id, 1).await? > MOST_TRIES {
            self.answers.skip(id).await?;
            return Err(Refusal::ChallengeGone);
        }
        Ok(slot)
    }

    fn occupy(&self, id: Id, client_tag: Id) -> Result<(), Refusal> {
        let mut uploads = self.uploads.lock();
        let has_room = uploads.len() < MOST_AT_ONCE
            && uploads.iter().all(|(other, _)| *other != id)
            && uploads.iter().filter(|(_, tag)| *tag == client_tag).count() < MOST_OF_A_CLIENT;
        if !has_room {
            return Err(Refusal::ListenerBusy);
        }
        uploads.push((id, client_tag));
        Ok(())
    }

    async fn count_tries(&self, id: Id, change: i32) -> Result<u32, Refusal> {
        let key = (Kind::Recordings, id);
        Ok(self.state.add(key, change, TRIES_WINDOW).await?)
    }

    /// The challenge stays open unless the recording was scored.
    pub async fn answer(
        &self,
        slot: UploadSlot<'_>,
        file: Bytes,
        trace: Option<&[Event]>,
    ) -> Result<Outcome, Refusal> {
        let recording = Recording {
            nonce: rand::random(),
            sentence: slot.sentence.clone(),
            clip: self.open.media(slot.id).await?.audio,
            file,
        };
        let scored = self.listener.score(slot.served, recording).await;
        if scored.is_err() {
            // The fault is not the visitor's.
            self.count_tries(slot.id, -1).await.ok();
        }
        let finding = scored?;
        self.metrics.count_recording(&slot.served.settings, finding);
        let why = match finding {
            Finding::Silent => "is silent".into(),
            Finding::TooLong => format!("is longer than {MAX_RECORDING_SECONDS} s"),
            Finding::Unreadable => "is not Opus in WebM, Ogg or MP4, AAC in MP4, or WAV".into(),
            // Which check failed is not told, since a bot would tune itself by that.
            _ => {
                let (open, is_right) =
                    (self.open.close(slot.id).await?, finding == Finding::Passed);
                return self.answers.conclude(open, is_right, trace).await;
            }
        };
        Err(Refusal::BadRecording(why))
    }
}
