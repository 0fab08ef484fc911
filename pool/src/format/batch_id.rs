use std::fmt;

use jiff::Timestamp;

use super::run::Run;
use crate::digest::{is_hex, random_hex};
use crate::keyring::Keyring;

/// A batch's name: `REVISION-CREATED-CLIPS-RUN-KEY-NONCE`. It holds all that counting stock needs, so
/// one listing counts a thousand batches and no manifest is read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BatchId {
    /// To the second. It comes first so that ids sort by age.
    pub created: Timestamp,
    pub revision: String,
    pub clips: u32,
    run_tag: String,
    key_tag: String,
    nonce: String,
}

impl BatchId {
    pub fn new(revision: &str, run: &Run, keys: &Keyring, clips: u32, now: Timestamp) -> Self {
        Self {
            created: Timestamp::from_second(now.as_second()).unwrap_or(now),
            revision: revision.to_owned(),
            clips,
            run_tag: run.tag().to_owned(),
            key_tag: keys.tags().next().unwrap_or_default(),
            nonce: random_hex(6),
        }
    }

    /// Accepts only what `Display` writes, so that a parsed id always names the same objects.
    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.splitn(6, '-').collect();
        let [revision, created, clips, run_tag, key_tag, nonce] = parts[..] else {
            return None;
        };
        let hex = |part: &str| is_hex(part, 12).then(|| part.to_owned());
        let id = Self {
            created: Timestamp::from_second(created.parse::<u32>().ok()?.into()).ok()?,
            revision: hex(revision)?,
            clips: clips.parse::<u16>().ok()?.into(),
            run_tag: hex(run_tag)?,
            key_tag: hex(key_tag)?,
            nonce: hex(nonce)?,
        };
        (id.to_string() == text).then_some(id)
    }

    pub fn is_from(&self, run: &Run) -> bool {
        self.run_tag == run.tag()
    }

    pub fn opens_with(&self, keys: &Keyring) -> bool {
        keys.tags().any(|tag| tag == self.key_tag)
    }

    pub(crate) fn manifest_key(&self) -> String {
        format!("batches/{self}.json")
    }

    pub(crate) fn audio_key(&self) -> String {
        format!("audio/{self}.bin")
    }

    pub(crate) fn claim_key(&self) -> String {
        format!("claims/{self}.json")
    }

    pub(crate) fn sources_key(&self) -> String {
        format!("sources/{self}.json")
    }

    pub(crate) fn retired_key(&self) -> String {
        format!("retired/{self}.json")
    }

    /// The batch that an object belongs to.
    pub(crate) fn of_key(key: &str) -> Option<Self> {
        let (_, file) = key.split_once('/')?;
        let id = Self::parse(file.split_once('.')?.0)?;
        let keys = [
            id.manifest_key(),
            id.audio_key(),
            id.claim_key(),
            id.sources_key(),
            id.retired_key(),
        ];
        keys.iter().any(|own| own == key).then_some(id)
    }
}

impl fmt::Display for BatchId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            revision,
            clips,
            run_tag,
            key_tag,
            nonce,
            ..
        } = self;
        let created = self.created.as_second();
        write!(
            f,
            "{revision}-{created}-{clips}-{run_tag}-{key_tag}-{nonce}"
        )
    }
}
