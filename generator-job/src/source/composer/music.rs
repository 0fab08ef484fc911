//! Noise made of random chords. It is easier on the ear than hiss, has a voice's harmonics, and is
//! new each time, so that there is no recording of it to subtract.

use std::f32::consts::TAU;

use captchapool_audio::{SAMPLE_RATE_HZ, rms};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

const RATE_HZ: f32 = SAMPLE_RATE_HZ as f32;
const PENTATONIC_SEMITONES: [f32; 8] = [0.0, 2.0, 4.0, 7.0, 9.0, 12.0, 14.0, 16.0];
const HARMONICS: usize = 7;
const VOICES: usize = 3;
const EDGE_SAMPLES: f32 = 160.0;

pub fn play(samples: usize, level_rms: f64, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let mut wave = vec![0.0; samples];
    let key_hz = rng.random_range(200.0..400.0);
    for _ in 0..VOICES {
        let timbre: [f32; HARMONICS] =
            std::array::from_fn(|index| rng.random_range(0.1..1.0) / (index + 1) as f32);
        let mut rest = &mut wave[..];
        while !rest.is_empty() {
            let length = rest.len().min(rng.random_range(2400..8000));
            let semitones = PENTATONIC_SEMITONES[rng.random_range(0..PENTATONIC_SEMITONES.len())];
            let (note, later) = rest.split_at_mut(length);
            add_note(note, key_hz * (semitones / 12.0).exp2(), &timbre);
            rest = later;
        }
    }
    let gain = (level_rms / rms(&wave).max(f64::MIN_POSITIVE)) as f32;
    wave.iter().map(|sample| sample * gain).collect()
}

fn add_note(note: &mut [f32], hz: f32, timbre: &[f32]) {
    let length = note.len() as f32;
    for (at, sample) in note.iter_mut().enumerate() {
        let at = at as f32;
        let envelope = (at.min(length - at) / EDGE_SAMPLES).min(1.0) * (1.0 - 0.6 * at / length);
        let (sine, cosine) = (TAU * hz * at / RATE_HZ).sin_cos();
        // Each harmonic's sine follows from the two below it.
        let (mut below, mut harmonic) = (0.0, sine);
        for weight in timbre {
            *sample += envelope * weight * harmonic;
            (below, harmonic) = (harmonic, 2.0 * cosine * harmonic - below);
        }
    }
}
