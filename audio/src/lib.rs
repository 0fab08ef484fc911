//! Decoding, resampling, clean-ups and quality measures for speech. No libtorch.
//!
//! A waveform is mono `f32` in 16-bit units (full scale is 32,768), the unit of `epsilon`.

pub mod clean_up;
mod decode;
pub mod events;
mod level;
mod opus;
pub mod replay;
mod resample;
pub mod room;
mod spectrum;
mod stoi;
pub mod telephone;
mod wav;

pub use decode::{DecodeError, MAX_FILE_BYTES, decode, decode_at, decode_recording};
pub use level::{FULL_SCALE, rms, snr_db, to_f32, to_i16, to_level, without_offset};
pub use resample::{ResampleError, resample};
pub use spectrum::spectrogram;
pub use stoi::stoi;
pub use wav::{encode_wav, encode_wav_at};

/// The rate of every clip that is not for the telephone, and of the recognisers' input.
pub const SAMPLE_RATE_HZ: u32 = 16_000;
