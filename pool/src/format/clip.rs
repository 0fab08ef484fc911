//! A clip as a pool holds it.

use bytes::Bytes;

use crate::design::traits;
use crate::{BatchId, Clip, ClipSecret, Keyring, Pool, PoolError};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoredClip {
    pub id: String,
    /// A whole WAV file, exactly as it is served.
    pub audio: Bytes,
    /// A PNG file, in a design that has [one](crate::design::Traits::picture).
    pub picture: Option<Bytes>,
    /// `None` when the audio is not perturbed, as in a grid. In a design that has no picture, `None`
    /// is stored as the figures of audio that equals its source.
    pub quality: Option<AudioQuality>,
    /// Of the picture, against the clean one.
    pub picture_snr_db: Option<f64>,
    pub secret: ClipSecret,
}

/// Of perturbed audio, against its clean source.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AudioQuality {
    pub snr_db: f64,
    pub stoi: f64,
}

/// What a clip was before it was perturbed. Each file is as long as the clip's own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipSource {
    pub audio: Bytes,
    pub picture: Option<Bytes>,
}

impl StoredClip {
    pub fn new(id: impl Into<String>, audio: impl Into<Bytes>, secret: ClipSecret) -> Self {
        Self {
            id: id.into(),
            audio: audio.into(),
            picture: None,
            quality: None,
            picture_snr_db: None,
            secret,
        }
    }

    pub fn with_picture(mut self, png: impl Into<Bytes>) -> Self {
        self.picture = Some(png.into());
        self
    }

    pub fn with_quality(mut self, quality: AudioQuality) -> Self {
        self.quality = Some(quality);
        self
    }

    pub fn with_picture_snr_db(mut self, snr_db: f64) -> Self {
        self.picture_snr_db = Some(snr_db);
        self
    }

    /// The audio and the picture together.
    pub fn size_bytes(&self) -> usize {
        self.audio.len() + self.picture.as_ref().map_or(0, Bytes::len)
    }
}

impl AudioQuality {
    pub fn new(snr_db: f64, stoi: f64) -> Self {
        Self { snr_db, stoi }
    }
}

impl ClipSource {
    pub fn new(audio: impl Into<Bytes>) -> Self {
        Self {
            audio: audio.into(),
            picture: None,
        }
    }

    pub fn with_picture(mut self, png: impl Into<Bytes>) -> Self {
        self.picture = Some(png.into());
        self
    }
}

impl From<StoredClip> for Clip {
    fn from(clip: StoredClip) -> Self {
        let audio_snr_db = clip.quality.map(|quality| quality.snr_db);
        Self {
            id: clip.id,
            wav: join(&clip.audio, clip.picture.as_ref()),
            snr_db: clip.picture_snr_db.or(audio_snr_db).unwrap_or(f64::MAX),
            stoi: clip.quality.map_or(1.0, |quality| quality.stoi),
            secret: clip.secret,
        }
    }
}

impl From<Clip> for StoredClip {
    fn from(clip: Clip) -> Self {
        let has_picture = traits(clip.secret.question().design).picture;
        let mut stored = Self::new(clip.id, clip.wav, clip.secret);
        if !has_picture {
            return stored.with_quality(AudioQuality::new(clip.snr_db, clip.stoi));
        }
        let end = wav_length(&stored.audio).filter(|end| *end < stored.audio.len());
        stored.picture = end.map(|end| stored.audio.split_off(end));
        stored.with_picture_snr_db(clip.snr_db)
    }
}

fn join(audio: &Bytes, picture: Option<&Bytes>) -> Bytes {
    match picture {
        Some(picture) => [&audio[..], picture].concat().into(),
        None => audio.clone(),
    }
}

/// As the file's header declares it.
fn wav_length(file: &[u8]) -> Option<usize> {
    let size = file.get(4..)?.first_chunk()?;
    Some(u32::from_le_bytes(*size) as usize + 8)
}

/// Refuses a picture that would be read back as audio.
fn joined(id: &BatchId, clips: &[StoredClip]) -> Result<Vec<Clip>, PoolError> {
    for clip in clips.iter().filter(|clip| clip.picture.is_some()) {
        let fault = if !traits(clip.secret.question().design).picture {
            "its design has none"
        } else if wav_length(&clip.audio) != Some(clip.audio.len()) {
            "its audio is not one whole WAV file"
        } else {
            continue;
        };
        let reason = format!("clip {} has a picture, but {fault}", clip.id);
        return Err(PoolError::damaged(&id.audio_key(), reason));
    }
    Ok(clips.iter().cloned().map(Clip::from).collect())
}

impl Pool {
    /// Writes the audio and then the manifest: no manifest, no batch.
    pub async fn write_clips(
        &self,
        id: &BatchId,
        clips: &[StoredClip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.write_batch(id, &joined(id, clips)?, keys).await
    }

    /// Reads a batch without claiming it, and verifies every clip.
    pub async fn read_clips(
        &self,
        id: &BatchId,
        keys: &Keyring,
    ) -> Result<Vec<StoredClip>, PoolError> {
        let clips = self.read_batch(id, keys).await?;
        Ok(clips.into_iter().map(StoredClip::from).collect())
    }

    /// Reads a batch that is retired, or claimed and on its way to that.
    pub async fn read_used_clips(
        &self,
        id: &BatchId,
        keys: &Keyring,
    ) -> Result<Vec<StoredClip>, PoolError> {
        let clips = self.read_used_batch(id, keys).await?;
        Ok(clips.into_iter().map(StoredClip::from).collect())
    }

    /// Restocks `clips` of the claimed batch `from`, with their revision and their age. Whatever the
    /// result, the caller must never serve them: a write can fail and still have happened.
    pub async fn return_stored_clips(
        &self,
        from: &BatchId,
        clips: &[StoredClip],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        self.return_clips(from, &joined(from, clips)?, keys).await
    }

    /// One source for each clip, in the batch's order. Write them before the batch, which makes
    /// both visible.
    pub async fn write_clip_sources(
        &self,
        id: &BatchId,
        sources: &[ClipSource],
        keys: &Keyring,
    ) -> Result<(), PoolError> {
        let file = |source: &ClipSource| join(&source.audio, source.picture.as_ref());
        let files: Vec<Bytes> = sources.iter().map(file).collect();
        self.write_sources(id, &files, keys).await
    }

    /// The sources of a batch's `clips`, or `None` if it was stored without them.
    pub async fn read_clip_sources(
        &self,
        id: &BatchId,
        clips: &[StoredClip],
        keys: &Keyring,
    ) -> Result<Option<Vec<ClipSource>>, PoolError> {
        let files = self.read_sources(id, &joined(id, clips)?, keys).await?;
        let source = |(mut file, clip): (Bytes, &StoredClip)| ClipSource {
            audio: file.split_to(clip.audio.len()),
            picture: clip.picture.is_some().then_some(file),
        };
        Ok(files.map(|files| files.into_iter().zip(clips).map(source).collect()))
    }
}
