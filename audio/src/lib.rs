//! Decoding, resampling, clean-ups and quality measures for speech. No libtorch.
//!
//! A waveform is mono `f32` in 16-bit units (full scale is 32,768), the unit of `epsilon`.

pub mod clean_up;
mod decode;
mod level;
mod resample;
mod spectrum;
mod stoi;
mod wav;

pub use decode::{DecodeError, MAX_FILE_BYTES, decode};
pub use level::{FULL_SCALE, rms, snr_db, to_f32, to_i16, to_level, without_offset};
pub use resample::{ResampleError, resample};
pub use spectrum::spectrogram;
pub use stoi::stoi;
pub use wav::encode_wav;

/// The rate of every clip, and of the recognisers' input.
pub const SAMPLE_RATE_HZ: u32 = 16_000;
