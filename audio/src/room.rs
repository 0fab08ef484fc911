//! A random room, microphone and browser. Human and synthetic speech both go through it before a
//! classifier hears them, so that level, hiss, echo and codec say nothing of which is which.

use std::ops::Range;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use crate::decode_error::DecodeError;
use crate::level::{rms, to_f32, to_level};
use crate::rate::SAMPLE_RATE_HZ;
use crate::{events, opus};

const LEVEL_RMS: Range<f64> = 600.0..3000.0;
/// Even the quietest of these covers the hiss of a studio recording.
const SNR_DB: Range<f64> = 18.0..30.0;
const BITS_A_SECOND: Range<u32> = 24_000..64_000;
const MARGIN_SAMPLES: Range<usize> = 2400..6400;
const RESONANCE_DB: f32 = 5.0;
const ECHOES: usize = 40;
const LONGEST_ECHO_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 8;

/// `speech` as a browser might record it.
pub fn record(speech: &[f32], rng: &mut ChaCha8Rng) -> Result<Vec<f32>, DecodeError> {
    let [before, after] = [(); 2].map(|()| vec![0.0; rng.random_range(MARGIN_SAMPLES)]);
    let spoken = [&before, events::trim(speech), &after].concat();
    let coloured = tilt(&reverberate(&spoken, rng), rng.random_range(-0.4..0.4));
    let level = rng.random_range(LEVEL_RMS);
    let mut wave = to_f32(&to_level(&coloured, level));

    let white: Vec<f32> = wave.iter().map(|_| rng.random_range(-1.0..1.0)).collect();
    let noise = tilt(&white, rng.random_range(0.0..0.9));
    let wanted = level / 10f64.powf(rng.random_range(SNR_DB) / 20.0);
    let gain = (wanted / rms(&noise)) as f32;
    for (sample, noise) in wave.iter_mut().zip(noise) {
        *sample += gain * noise;
    }
    opus::round_trip(&wave, rng.random_range(BITS_A_SECOND))
}

/// `speech` in a quiet room, through a microphone that has a tilt and two resonances. Nothing is added.
pub fn colour(speech: &[f32], rng: &mut ChaCha8Rng) -> Vec<f32> {
    let mut wave = tilt(&reverberate(speech, rng), rng.random_range(-0.3..0.3));
    for centre_hz in [200.0..1000.0, 1000.0..5000.0] {
        let share_of_nyquist = 2.0 * rng.random_range::<f32, _>(centre_hz) / SAMPLE_RATE_HZ as f32;
        let peak = Type::PeakingEQ(rng.random_range(-RESONANCE_DB..RESONANCE_DB));
        let section = Coefficients::from_normalized_params(peak, share_of_nyquist, 1.0)
            .expect("each centre is below 8 kHz");
        let mut filter = DirectForm2Transposed::<f32>::new(section);
        wave.iter_mut().for_each(|one| *one = filter.run(*one));
    }
    wave
}

fn reverberate(dry: &[f32], rng: &mut ChaCha8Rng) -> Vec<f32> {
    let (mut wet, strength) = (dry.to_vec(), rng.random_range(0.0..0.15));
    for _ in 0..ECHOES {
        let delay = rng.random_range(40..LONGEST_ECHO_SAMPLES);
        let decay = (-4.0 * delay as f32 / LONGEST_ECHO_SAMPLES as f32).exp();
        let gain = strength * decay * rng.random_range(-1.0..1.0);
        for (sample, earlier) in wet.iter_mut().skip(delay).zip(dry) {
            *sample += gain * earlier;
        }
    }
    wet
}

/// One pole: duller above 0, and brighter below.
fn tilt(wave: &[f32], pole: f32) -> Vec<f32> {
    let filter = |state: &mut f32, sample: &f32| {
        *state = sample + pole * *state;
        Some(*state)
    };
    wave.iter().scan(0.0, filter).collect()
}
