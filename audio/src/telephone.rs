//! The telephone line: 8 kHz, the band from 300 to 3,400 Hz, and G.711.

use std::ops::RangeInclusive;

use audio_codec_algorithms::{decode_alaw, decode_ulaw, encode_alaw, encode_ulaw};

use crate::level::to_i16;
use crate::rate::SAMPLE_RATE_HZ;
use crate::resample::{ResampleError, resample};
use crate::spectrum::{BINS, istft, stft};

pub const RATE_HZ: u32 = 8_000;
pub const BAND_HZ: RangeInclusive<f64> = 300.0..=3400.0;

/// G.711's two ways to put a sample in a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// PCMU.
    Mu,
    /// PCMA.
    A,
}

impl Law {
    pub fn encode(self, sample: i16) -> u8 {
        match self {
            Self::Mu => encode_ulaw(sample),
            Self::A => encode_alaw(sample),
        }
    }

    pub fn decode(self, byte: u8) -> i16 {
        match self {
            Self::Mu => decode_ulaw(byte),
            Self::A => decode_alaw(byte),
        }
    }
}

/// From [`SAMPLE_RATE_HZ`] to [`RATE_HZ`], with only the band kept and no delay.
pub fn narrow(wave: &[f32]) -> Result<Vec<f32>, ResampleError> {
    resample(wave, SAMPLE_RATE_HZ, RATE_HZ).map(|wave| keep_band(&wave))
}

/// What a caller hears of `wave`, which is at [`RATE_HZ`]. The result is at [`SAMPLE_RATE_HZ`].
pub fn line(wave: &[f32], law: Law) -> Result<Vec<f32>, ResampleError> {
    let carry = |sample| f32::from(law.decode(law.encode(sample)));
    let carried: Vec<f32> = to_i16(wave).into_iter().map(carry).collect();
    resample(&keep_band(&carried), RATE_HZ, SAMPLE_RATE_HZ)
}

fn keep_band(wave: &[f32]) -> Vec<f32> {
    const HOP: usize = 128;
    let bin_hz = f64::from(RATE_HZ) / 2.0 / (BINS - 1) as f64;
    let mut spectra: Vec<_> = stft(wave, HOP).collect();
    for spectrum in &mut spectra {
        for (bin, value) in spectrum.iter_mut().enumerate() {
            *value *= f64::from(BAND_HZ.contains(&(bin as f64 * bin_hz)));
        }
    }
    istft(spectra, HOP, wave.len())
}
