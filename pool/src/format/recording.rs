//! What a gateway and a listener say to each other. It holds an answer and a voice, so it is sealed
//! with the pool's keys, which also keeps strangers from using a listener or posing as one.

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::error::PoolError;
use super::json::{from_json, to_json};
use super::kind::ObjectKind;
use crate::keyring::Keyring;

/// Room for the longest recording as 16-bit stereo WAV at 48 kHz.
pub const MAX_RECORDING_BYTES: usize = 4 << 20;
pub const MAX_RECORDING_SECONDS: u32 = 20;
/// With the clip, and in base64.
pub const MAX_SEALED_RECORDING_BYTES: usize = 2 * MAX_RECORDING_BYTES;

const CONTEXT: &str = "recording";

/// A visitor's reply to a clip.
pub struct Recording {
    /// Ties a finding to its request.
    pub nonce: [u8; 16],
    pub sentence: String,
    /// The WAV file that the visitor was played.
    pub clip: Bytes,
    /// As the browser sent it.
    pub file: Bytes,
}

#[derive(Serialize, Deserialize)]
struct Header {
    nonce: [u8; 16],
    sentence: String,
    clip_bytes: usize,
}

/// What a listener made of a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Finding {
    Passed,
    WrongSentence,
    Synthetic,
    Replayed,
    Silent,
    TooLong,
    Unreadable,
}

impl Finding {
    pub const NAMES: [(Self, &str); 7] = [
        (Self::Passed, "passed"),
        (Self::WrongSentence, "wrong-sentence"),
        (Self::Synthetic, "synthetic"),
        (Self::Replayed, "replayed"),
        (Self::Silent, "silent"),
        (Self::TooLong, "too-long"),
        (Self::Unreadable, "unreadable"),
    ];

    pub fn name(self) -> &'static str {
        let named = Self::NAMES.iter().find(|(finding, _)| *finding == self);
        named.map_or("", |(_, name)| name)
    }

    pub fn seal(self, nonce: &[u8; 16], keys: &Keyring) -> Bytes {
        let padded = format!("{:<24}", serde_json::json!(self).to_string());
        to_json(
            ObjectKind::ListenerMessage,
            &keys.seal(padded.as_bytes(), nonce),
        )
    }

    pub fn open(sealed: &[u8], nonce: &[u8; 16], keys: &Keyring) -> Result<Self, PoolError> {
        let plain = keys.open(
            &from_json(ObjectKind::ListenerMessage, "a finding", sealed)?,
            nonce,
        )?;
        serde_json::from_slice(&plain).map_err(|error| PoolError::damaged("a finding", error))
    }
}

impl Recording {
    /// A line of JSON, then the clip, then the file.
    pub fn seal(&self, keys: &Keyring) -> Bytes {
        let header = serde_json::json!(Header {
            nonce: self.nonce,
            sentence: self.sentence.clone(),
            clip_bytes: self.clip.len(),
        });
        let plain = [format!("{header}\n").as_bytes(), &self.clip, &self.file].concat();
        to_json(
            ObjectKind::ListenerMessage,
            &keys.seal(&plain, CONTEXT.as_bytes()),
        )
    }

    pub fn open(sealed: &[u8], keys: &Keyring) -> Result<Self, PoolError> {
        let mut plain = Bytes::from(keys.open(
            &from_json(ObjectKind::ListenerMessage, CONTEXT, sealed)?,
            CONTEXT.as_bytes(),
        )?);
        let mut read = || {
            let line = plain.split_to(plain.iter().position(|byte| *byte == b'\n')? + 1);
            let header: Header = serde_json::from_slice(&line).ok()?;
            Some(Self {
                nonce: header.nonce,
                sentence: header.sentence,
                clip: plain.split_to(header.clip_bytes.min(plain.len())),
                file: plain.clone(),
            })
        };
        read().ok_or_else(|| PoolError::damaged(CONTEXT, "its header does not parse"))
    }
}
