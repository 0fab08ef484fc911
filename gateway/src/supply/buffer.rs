//! The clips that this replica has claimed and not yet handed out. Requests take from here and never
//! wait for the store.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::time::{Duration, Instant};

use bytes::Bytes;
use captchapool_crds::spec::Design;
use captchapool_pool::{BatchId, Clip};
use parking_lot::{Mutex, RwLock};
use tokio::sync::Notify;

use crate::refusal::Refusal;

const REVISION_BYTES: usize = 12;

pub struct Held {
    pub claim: Arc<Claim>,
    pub clip: Clip,
    /// The clip's revision and then its WAV file, as state holds it.
    pub labelled_audio: Bytes,
}

pub struct Claim {
    pub batch: BatchId,
    at: Instant,
}

pub struct Shelf {
    clips: Mutex<VecDeque<Held>>,
    revoked: RwLock<BTreeSet<String>>,
    shelf_life: Duration,
    /// Here, and in open challenges that are in this process's memory.
    audio_bytes: Arc<AtomicUsize>,
    pub audio_limit_bytes: usize,
    /// Clips asked for, since the supply last looked.
    pub demand: AtomicUsize,
    pub scarcity: AtomicU32,
    pub is_more_coming: AtomicBool,
    pub asked: Notify,
    filled: Notify,
}

/// A copy of one clip, so that a long-open challenge does not keep its whole batch in memory.
struct CountedAudio {
    bytes: Vec<u8>,
    total: Arc<AtomicUsize>,
}

impl AsRef<[u8]> for CountedAudio {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for CountedAudio {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes.len(), Relaxed);
    }
}

impl Shelf {
    pub fn new(shelf_life: Duration, audio_memory_mib: u32) -> Self {
        Self {
            clips: Mutex::default(),
            revoked: RwLock::default(),
            shelf_life,
            audio_bytes: Arc::default(),
            audio_limit_bytes: (audio_memory_mib as usize) << 20,
            demand: AtomicUsize::new(0),
            scarcity: AtomicU32::new(1),
            is_more_coming: AtomicBool::new(false),
            asked: Notify::new(),
            filled: Notify::new(),
        }
    }

    pub fn stock(&self, batch: BatchId, clips: Vec<Clip>) {
        let claim = Arc::new(Claim {
            batch,
            at: Instant::now(),
        });
        let hold = |mut clip: Clip| {
            let bytes = [claim.batch.revision.as_bytes(), &clip.wav].concat();
            self.audio_bytes.fetch_add(bytes.len(), Relaxed);
            let total = Arc::clone(&self.audio_bytes);
            let labelled_audio = Bytes::from_owner(CountedAudio { bytes, total });
            clip.wav = labelled_audio.slice(REVISION_BYTES..);
            Held {
                claim: Arc::clone(&claim),
                clip,
                labelled_audio,
            }
        };
        let held: Vec<Held> = clips.into_iter().map(hold).collect();
        self.clips.lock().extend(held);
    }

    pub fn take(&self) -> Result<Held, Refusal> {
        self.note_demand();
        let mut clips = self.clips.lock();
        let next = std::iter::from_fn(|| clips.pop_front()).find(|held| self.is_good(held));
        next.ok_or_else(|| self.why_empty())
    }

    /// Leaves clips of other designs, which a pool has for a while after it changes design.
    pub fn take_of(&self, design: Design) -> Option<Held> {
        let mut clips = self.clips.lock();
        let suits =
            |held: &Held| held.clip.secret.question().design == design && self.is_good(held);
        let position = clips.iter().position(suits)?;
        clips.remove(position)
    }

    pub fn note_demand(&self) {
        self.demand.fetch_add(1, Relaxed);
        self.asked.notify_one();
    }

    /// For a clip that was taken and that nobody can have heard.
    pub fn put_back(&self, held: Held) {
        self.clips.lock().push_front(held);
    }

    /// So that nobody works on a puzzle for a clip that is not there.
    pub fn check_not_empty(&self) -> Result<(), Refusal> {
        (self.count() > 0)
            .then_some(())
            .ok_or_else(|| self.why_empty())
    }

    fn why_empty(&self) -> Refusal {
        match self.is_more_coming.load(Relaxed) {
            _ if self.room_bytes() == 0 => Refusal::AtCapacity,
            true => Refusal::PoolEmpty(1),
            false => Refusal::PoolEmpty(30),
        }
    }

    pub fn take_all(&self) -> Vec<Held> {
        self.discard_bad();
        self.clips.lock().drain(..).collect()
    }

    pub fn set_revoked(&self, revisions: BTreeSet<String>) {
        *self.revoked.write() = revisions;
        self.discard_bad();
    }

    pub fn revoke(&self, revisions: BTreeSet<String>) {
        self.revoked.write().extend(revisions);
        self.discard_bad();
    }

    fn discard_bad(&self) {
        self.clips.lock().retain(|held| self.is_good(held));
    }

    fn is_good(&self, Held { claim, .. }: &Held) -> bool {
        claim.at.elapsed() < self.shelf_life && !self.is_revoked(&claim.batch.revision)
    }

    pub fn is_revoked(&self, revision: &str) -> bool {
        self.revoked.read().contains(revision)
    }

    /// The WAV file in a [`Held::labelled_audio`], unless its revision is revoked.
    pub fn unlabel(&self, audio: &Bytes) -> Option<Bytes> {
        let revision = std::str::from_utf8(audio.get(..REVISION_BYTES)?).ok()?;
        (!self.is_revoked(revision)).then(|| audio.slice(REVISION_BYTES..))
    }

    pub fn count(&self) -> usize {
        self.clips.lock().len()
    }

    pub fn audio_bytes(&self) -> usize {
        self.audio_bytes.load(Relaxed)
    }

    pub fn room_bytes(&self) -> usize {
        self.audio_limit_bytes.saturating_sub(self.audio_bytes())
    }

    /// The supply has nothing more to do for now.
    pub fn mark_filled(&self) {
        self.filled.notify_one();
    }

    pub async fn first_filled(&self) {
        self.filled.notified().await;
    }
}
