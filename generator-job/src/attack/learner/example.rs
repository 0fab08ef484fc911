use std::ops::Range;

use captchapool_audio::SAMPLE_RATE_HZ;
use captchapool_pool::design::Script;

use crate::clip::body;

/// The body of a clip that an attacker made with this generator, and so has the labels of.
pub struct Example {
    pub wave: Vec<f32>,
    /// Each word's index in the vocabulary, and its samples.
    pub labels: Vec<(usize, Range<usize>)>,
}

impl Example {
    /// `wave` is the whole clip, as a listener hears it.
    pub fn new(wave: &[f32], script: &Script, vocabulary: &[String]) -> Self {
        let at = |ms: u32| (ms - script.body_ms) as usize * SAMPLE_RATE_HZ as usize / 1000;
        let labels = script.pieces.iter().filter_map(|piece| {
            let word = vocabulary.iter().position(|word| *word == piece.word)?;
            Some((word, at(piece.start_ms)..at(piece.end_ms)))
        });
        Self {
            wave: body(wave, script).to_vec(),
            labels: labels.collect(),
        }
    }
}
