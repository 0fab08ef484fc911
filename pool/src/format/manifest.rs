//! The two objects of a batch: the audio, and the manifest that makes it visible.

use std::fmt;

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::design::{Question, Script};
use crate::keyring::Sealed;
use crate::{BatchId, Keyring, PoolError, sha256_hex};

/// The version that every stored JSON object carries in `format`.
pub const FORMAT_VERSION: u32 = 1;

/// The sealed answers are padded to this much a clip, so that their length says nothing of them.
const SECRET_PADDING_BYTES: usize = 512;
const SCRIPT_PADDING_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    pub id: String,
    /// A whole WAV file, exactly as it is served. A grid's picture follows it: see [`split_picture`].
    pub wav: Bytes,
    pub snr_db: f64,
    pub stoi: f64,
    pub secret: ClipSecret,
}

/// A clip's WAV file, and the PNG file after it if there is one.
pub fn split_picture(file: &Bytes) -> (Bytes, Option<Bytes>) {
    let declared = file.get(4..).and_then(<[u8]>::first_chunk);
    let end = declared.map_or(0, |size| u32::from_le_bytes(*size) as usize + 8);
    match file.get(end..) {
        Some(rest) if rest.starts_with(b"\x89PNG") => (file.slice(..end), Some(file.slice(end..))),
        _ => (file.clone(), None),
    }
}

/// The answer, and all that would reveal it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ClipSecret {
    pub answer: String,
    pub transcript: String,
    /// The voice or the recording.
    pub origin: String,
    /// `None` for a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub script: Option<Script>,
}

impl ClipSecret {
    pub fn question(&self) -> Question {
        Question::of(self.script.as_ref())
    }
}

impl fmt::Debug for ClipSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<secret>")
    }
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    clips: Vec<ClipEntry>,
    secrets: Sealed,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ClipEntry {
    id: String,
    /// The WAV files lie end to end in the audio object, in this order.
    bytes: usize,
    sha256: String,
    snr_db: f64,
    stoi: f64,
}

/// Returns the audio and the manifest.
pub(crate) fn encode(id: &BatchId, clips: &[Clip], keys: &Keyring) -> (Bytes, Bytes) {
    let entry = |clip: &Clip| ClipEntry {
        id: clip.id.clone(),
        bytes: clip.wav.len(),
        sha256: sha256_hex(&clip.wav),
        // JSON has no infinity.
        snr_db: clip.snr_db.min(f64::MAX),
        stoi: clip.stoi,
    };
    let entries: Vec<ClipEntry> = clips.iter().map(entry).collect();
    let secrets: Vec<&ClipSecret> = clips.iter().map(|clip| &clip.secret).collect();
    let mut plain = serde_json::json!(secrets).to_string().into_bytes();
    let padding = if secrets.iter().any(|secret| secret.script.is_some()) {
        SCRIPT_PADDING_BYTES
    } else {
        SECRET_PADDING_BYTES
    };
    plain.resize(
        plain.len().next_multiple_of(padding * clips.len().max(1)),
        b' ',
    );
    let manifest = Manifest {
        secrets: keys.seal(&plain, &context(id, &entries)),
        clips: entries,
    };
    let audio: Vec<&[u8]> = clips.iter().map(|clip| &clip.wav[..]).collect();
    (audio.concat().into(), to_json(&manifest))
}

pub(crate) fn decode(
    id: &BatchId,
    manifest: &[u8],
    mut audio: Bytes,
    keys: &Keyring,
) -> Result<Vec<Clip>, PoolError> {
    let manifest: Manifest = from_json(&id.manifest_key(), manifest)?;
    let plain = keys.open(&manifest.secrets, &context(id, &manifest.clips))?;
    // The parser's message could quote an answer.
    let secrets: Vec<ClipSecret> = serde_json::from_slice(&plain)
        .map_err(|_| PoolError::damaged(&id.manifest_key(), "its answers do not parse"))?;
    let clip = |(entry, secret): (ClipEntry, ClipSecret)| {
        let wav = audio.split_to(entry.bytes.min(audio.len()));
        if sha256_hex(&wav) != entry.sha256 {
            let reason = format!("clip {} fails its checksum", entry.id);
            return Err(PoolError::damaged(&id.audio_key(), reason));
        }
        let ClipEntry {
            id, snr_db, stoi, ..
        } = entry;
        Ok(Clip {
            id,
            wav,
            snr_db,
            stoi,
            secret,
        })
    };
    manifest.clips.into_iter().zip(secrets).map(clip).collect()
}

/// Ties the answers to this batch and this audio, so that one who can write to the bucket but has
/// no key cannot replay a batch under a new name or swap in other clips.
fn context(id: &BatchId, entries: &[ClipEntry]) -> Vec<u8> {
    let clips = entries
        .iter()
        .map(|entry| format!("\n{} {}", entry.id, entry.sha256));
    (id.to_string() + &clips.collect::<String>()).into_bytes()
}

pub(crate) fn to_json(fields: &impl Serialize) -> Bytes {
    let mut object = serde_json::json!(fields);
    object["format"] = FORMAT_VERSION.into();
    object.to_string().into()
}

pub(crate) fn from_json<T: DeserializeOwned>(key: &str, body: &[u8]) -> Result<T, PoolError> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let damaged = |error| PoolError::damaged(key, error);
    let Version { format: found } = serde_json::from_slice(body).map_err(damaged)?;
    if found > FORMAT_VERSION {
        let key = key.to_owned();
        return Err(PoolError::NewerFormat { key, found });
    }
    serde_json::from_slice(body).map_err(damaged)
}
