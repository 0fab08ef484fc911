use std::io::{Cursor, ErrorKind};
use std::ops::RangeInclusive;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_OPUS, CODEC_ID_PCM_MULAW, CODEC_ID_PCM_S32LE,
};
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use crate::decode_error::DecodeError;
use crate::level::FULL_SCALE;
use crate::opus;
use crate::rate::SAMPLE_RATE_HZ;
use crate::resample::resample;

pub const MAX_FILE_BYTES: u64 = 128 << 20;

const RATES_HZ: RangeInclusive<u32> = 1_000..=768_000;
const PCM_CODECS: RangeInclusive<AudioCodecId> = CODEC_ID_PCM_S32LE..=CODEC_ID_PCM_MULAW;

impl From<Error> for DecodeError {
    fn from(error: Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

/// Decodes a file of any rate, depth and channel count to mono at [`SAMPLE_RATE_HZ`]. Decoding
/// stops as soon as the recording proves longer than `max_seconds`.
pub fn decode(file: Vec<u8>, max_seconds: u32) -> Result<Vec<f32>, DecodeError> {
    decode_at(file, max_seconds, SAMPLE_RATE_HZ)
}

/// As [`decode`], to another rate.
pub fn decode_at(file: Vec<u8>, max_seconds: u32, to_hz: u32) -> Result<Vec<f32>, DecodeError> {
    decode_if(file, max_seconds, to_hz, |_| true)
}

/// As [`decode`], for a visitor's file: only Opus, AAC and PCM, which browsers record in. Half a
/// kilobyte of Vorbis codebooks can make that decoder fill gigabytes.
pub fn decode_recording(file: Vec<u8>, max_seconds: u32) -> Result<Vec<f32>, DecodeError> {
    decode_if(file, max_seconds, SAMPLE_RATE_HZ, |codec| {
        [CODEC_ID_OPUS, CODEC_ID_AAC].contains(&codec) || PCM_CODECS.contains(&codec)
    })
}

fn decode_if(
    file: Vec<u8>,
    max_seconds: u32,
    to_hz: u32,
    is_taken: fn(AudioCodecId) -> bool,
) -> Result<Vec<f32>, DecodeError> {
    // Some malformed headers trip assertions in the decoders, and one bad file must not end a run.
    let (samples, rate_hz) = std::panic::catch_unwind(|| decode_mono(file, max_seconds, is_taken))
        .map_err(|_| DecodeError::Unreadable("its header is malformed".into()))??;
    if !samples.iter().all(|sample| sample.is_finite()) {
        return Err(DecodeError::NotFinite);
    }
    Ok(resample(&samples, rate_hz, to_hz)?)
}

fn decode_mono(
    file: Vec<u8>,
    max_seconds: u32,
    is_taken: fn(AudioCodecId) -> bool,
) -> Result<(Vec<f32>, u32), DecodeError> {
    let no_audio = || DecodeError::Unreadable("it has no audio track".into());
    let stream = MediaSourceStream::new(Box::new(Cursor::new(file)), Default::default());
    let mut format = symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        Default::default(),
        Default::default(),
    )?;
    let track = format
        .default_track(TrackType::Audio)
        .ok_or_else(no_audio)?;
    let (track_id, declared) = (track.id, track.num_frames);
    let codec = track
        .codec_params
        .as_ref()
        .and_then(|codec| codec.audio())
        .ok_or_else(no_audio)?;
    if !is_taken(codec.codec) {
        return Err(DecodeError::Unreadable(
            "browsers do not record in its codec".into(),
        ));
    }
    let stated_hz = codec.sample_rate.ok_or_else(no_audio)?;
    if !RATES_HZ.contains(&stated_hz) {
        return Err(DecodeError::Rate(stated_hz));
    }
    let (mut decoder, rate_hz) = Decoder::open(codec, stated_hz)?;

    let mut mono = Vec::new();
    loop {
        let packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == track_id => packet,
            Ok(Some(_)) => continue,
            Ok(None) => break,
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error.into()),
        };
        mono.extend(decoder.mono(&packet)?);
        if mono.len() as u64 > u64::from(max_seconds) * u64::from(rate_hz) {
            return Err(DecodeError::TooLong(max_seconds));
        }
    }
    let found = mono.len() as u64 * u64::from(stated_hz) / u64::from(rate_hz);
    check_length(found, declared, stated_hz)?;
    Ok((mono, rate_hz))
}

enum Decoder {
    Opus(opus::Packets),
    Other(Box<dyn AudioDecoder>),
}

impl Decoder {
    /// With the rate that it decodes to.
    fn open(codec: &AudioCodecParameters, stated_hz: u32) -> Result<(Self, u32), DecodeError> {
        if codec.codec == CODEC_ID_OPUS {
            return Ok((Self::Opus(opus::Packets::new()?), SAMPLE_RATE_HZ));
        }
        let codecs = symphonia::default::get_codecs();
        let decoder = codecs.make_audio_decoder(codec, &AudioDecoderOptions::default())?;
        Ok((Self::Other(decoder), stated_hz))
    }

    fn mono(&mut self, packet: &Packet) -> Result<Vec<f32>, DecodeError> {
        let block = match self {
            Self::Opus(packets) => return packets.decode(&packet.data),
            Self::Other(decoder) => decoder.decode(packet)?,
        };
        let channels = block.spec().channels().count().max(1);
        let mut interleaved = vec![0.0; block.samples_interleaved()];
        block.copy_to_slice_interleaved(&mut interleaved);
        let mix = |frame: &[f32]| frame.iter().sum::<f32>() * FULL_SCALE / channels as f32;
        Ok(interleaved.chunks_exact(channels).map(mix).collect())
    }
}

/// A recording that lost its end would make a clip whose answer nobody can hear.
fn check_length(found: u64, declared: Option<u64>, rate_hz: u32) -> Result<(), DecodeError> {
    // A WAV written to a pipe declares gigabytes, and an MP3 counts its encoder's padding.
    let placeholder = u64::from(rate_hz) * 1000;
    let padding = u64::from(rate_hz) / 5;
    match declared {
        Some(declared) if declared < placeholder && found + padding < declared => {
            Err(DecodeError::Truncated { found, declared })
        }
        _ => Ok(()),
    }
}
