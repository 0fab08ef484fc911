//! Puts takes in a row, with silence, gaps and noise as the shape says.

use captchapool_audio::SAMPLE_RATE_HZ;
use captchapool_crds::spec::Shape;
use captchapool_pool::design::Piece;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::music;
use crate::source::SPEECH_RMS;

const SAMPLES_PER_MS: usize = SAMPLE_RATE_HZ as usize / 1000;

/// After the instructions, whatever the gap, so that they are not taken for part of the row.
const BREATH_MS: u32 = 950;
/// Before the first word and after the last.
const EDGE_MS: u32 = 300;
/// Loud noise keeps this far from a digit, so as not to mask it.
const CLEARANCE_MS: u32 = 100;
const FADE_MS: usize = 5;

pub struct Layout<'a> {
    shape: &'a Shape,
    wave: Vec<f32>,
    body_ms: u32,
    pieces: Vec<Piece>,
}

impl<'a> Layout<'a> {
    pub fn new(shape: &'a Shape, instructions: &[f32], rng: &mut ChaCha8Rng) -> Self {
        let mut layout = Self {
            shape,
            wave: Vec::new(),
            body_ms: 0,
            pieces: Vec::new(),
        };
        layout.rest(shape.silence_ms);
        if !instructions.is_empty() {
            layout.play(instructions);
            layout.rest(BREATH_MS);
        }
        layout.body_ms = layout.now_ms();
        layout.gap(EDGE_MS, rng);
        layout
    }

    pub fn add(&mut self, word: &str, take: &[f32], rng: &mut ChaCha8Rng) {
        if !self.pieces.is_empty() {
            self.gap(self.shape.gap_ms, rng);
        }
        let start_ms = self.now_ms();
        self.play(take);
        self.pieces.push(Piece {
            word: word.to_owned(),
            start_ms,
            end_ms: self.now_ms(),
        });
    }

    /// The wave, where its body starts, and its pieces.
    pub fn finish(mut self, rng: &mut ChaCha8Rng) -> (Vec<f32>, u32, Vec<Piece>) {
        self.gap(EDGE_MS, rng);
        if self.shape.noise_percent > 0 {
            let body = &mut self.wave[self.body_ms as usize * SAMPLES_PER_MS..];
            let level = SPEECH_RMS * f64::from(self.shape.noise_percent) / 100.0;
            let noise = music::play(body.len(), level, rng);
            (body.iter_mut().zip(noise)).for_each(|(sample, noise)| *sample += noise);
        }
        (self.wave, self.body_ms, self.pieces)
    }

    /// In the last stage of `Digits` every gap is of random length, and loud for part of it.
    fn gap(&mut self, plain_ms: u32, rng: &mut ChaCha8Rng) {
        if self.shape.stage().is_none_or(|stage| stage < 5) {
            return self.rest(plain_ms);
        }
        let gap_ms = (self.shape.gap_ms * rng.random_range(60..=140) / 100).max(EDGE_MS);
        let room_ms = gap_ms - 2 * CLEARANCE_MS;
        let loud_ms = rng.random_range(room_ms / 3..=room_ms).min(600);
        let before_ms = rng.random_range(0..=room_ms - loud_ms);
        // As loud as the peaks of the digits, so that no threshold tells the two apart.
        let level = SPEECH_RMS * rng.random_range(1.1..1.9);
        self.rest(CLEARANCE_MS + before_ms);
        self.play(&music::play(loud_ms as usize * SAMPLES_PER_MS, level, rng));
        self.rest(CLEARANCE_MS + room_ms - loud_ms - before_ms);
    }

    /// Fades in and out against clicks, and ends on a whole millisecond.
    fn play(&mut self, sound: &[f32]) {
        let fade = |at: usize| (at as f32 / (FADE_MS * SAMPLES_PER_MS) as f32).min(1.0);
        let faded = |(at, sample)| sample * fade(at) * fade(sound.len() - at);
        self.wave.extend(sound.iter().enumerate().map(faded));
        let whole = self.wave.len().next_multiple_of(SAMPLES_PER_MS);
        self.wave.resize(whole, 0.0);
    }

    fn rest(&mut self, ms: u32) {
        let length = self.wave.len() + ms as usize * SAMPLES_PER_MS;
        self.wave.resize(length, 0.0);
    }

    fn now_ms(&self) -> u32 {
        (self.wave.len() / SAMPLES_PER_MS) as u32
    }
}
