//! Attacks on the designs with a small vocabulary. Each hears the body of a clip and writes the
//! words that it finds, a line each. The design then does the arithmetic or the count.

mod bot;
mod network;
pub mod reading;
mod spelling;

pub use bot::Bot;
pub use network::Network;
pub use spelling::spellings;

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use captchapool_audio::{SAMPLE_RATE_HZ, events};
use captchapool_pool::design::Script;
use tch::{Device, Tensor};

use crate::compute::{BatchLimit, Hardware};
use crate::evaluate::Judge;
use crate::recogniser::Recogniser;
use reading::Reading;

/// Cuts at the gaps, and has a recogniser choose among the known words for each piece.
pub struct Cutter {
    model: Arc<dyn Recogniser>,
    reading: Reading,
    device: Device,
    batch_limit: BatchLimit,
}

impl Cutter {
    pub fn new(model: Arc<dyn Recogniser>, reading: Reading, hardware: &Hardware) -> Self {
        /// Pieces are short, so many make a batch even on a CPU.
        const PIECES_A_CLIP: usize = 12;
        Self {
            model,
            reading,
            device: hardware.compute.device,
            batch_limit: BatchLimit::new(PIECES_A_CLIP * hardware.batch_size),
        }
    }
}

impl Judge for Cutter {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        let hear = |wave: &&[f32]| {
            let mut weights = Vec::new();
            self.batch_limit.for_each(&events::pieces(wave), |batch| {
                let piece = |span: &Range<usize>| Tensor::from_slice(&wave[span.clone()]);
                let pieces: Vec<Tensor> = batch.iter().map(|s| piece(s).to(self.device)).collect();
                weights.extend(self.model.weigh(&pieces, &self.reading.spellings));
                Ok(())
            })?;
            Ok(self.reading.best(&weights).join("\n"))
        };
        waves.iter().map(hear).collect()
    }
}

/// Has any judge transcribe the clip whole, and picks the known words out of what it writes.
pub struct Transcriber {
    pub judge: Box<dyn Judge>,
    pub reading: Reading,
}

impl Judge for Transcriber {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        let parts: Vec<Vec<&[f32]>> = waves.iter().map(|wave| windows(wave)).collect();
        let mut texts = self.judge.hear(&parts.concat())?.into_iter();
        let words = |parts: &Vec<&[f32]>| {
            let text: Vec<String> = texts.by_ref().take(parts.len()).collect();
            let mut words = spelling::find(&text.join(" "), &self.reading.vocabulary);
            // What follows is made up, such as the result of a sum.
            words.truncate(self.reading.most_words());
            words.join("\n")
        };
        Ok(parts.iter().map(words).collect())
    }

    fn is_outside(&self) -> bool {
        self.judge.is_outside()
    }
}

/// Whisper hears only 30 s, so a longer clip is cut in two, before its middle piece.
fn windows(wave: &[f32]) -> Vec<&[f32]> {
    if wave.len() <= 30 * SAMPLE_RATE_HZ as usize {
        return vec![wave];
    }
    let pieces = events::pieces(wave);
    let middle = pieces.get(pieces.len() / 2).filter(|piece| piece.start > 0);
    let (first, second) = wave.split_at(middle.map_or(wave.len() / 2, |piece| piece.start));
    vec![first, second]
}

/// The body of a clip that an attacker made with this generator, and so has the labels of.
pub struct Lesson {
    wave: Vec<f32>,
    /// Each word's index in the vocabulary, and its samples.
    labels: Vec<(usize, Range<usize>)>,
}

impl Lesson {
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

/// What follows the instructions. An attacker has those in writing.
pub fn body<'a, T>(wave: &'a [T], script: &Script) -> &'a [T] {
    let start = script.body_ms as usize * SAMPLE_RATE_HZ as usize / 1000;
    wave.get(start..).unwrap_or_default()
}

/// The log of the power in each band, every 10 ms. Bands widen with frequency, as the ear's do.
fn band_levels<const BANDS: usize>(wave: &[f32]) -> Vec<[f32; BANDS]> {
    /// About 60 dB under speech.
    const FLOOR: f32 = 1e-8;
    let edges: Vec<usize> = (0..=BANDS)
        .map(|band| (22.0 * (12.6f32.powf(band as f32 / BANDS as f32) - 1.0)) as usize + 1)
        .collect();
    let levels = |spectrum: Vec<f32>| {
        std::array::from_fn(|band| {
            let bins = &spectrum[edges[band]..edges[band + 1].max(edges[band] + 1)];
            (bins.iter().sum::<f32>() / FLOOR + 1.0).ln()
        })
    };
    let spectra = captchapool_audio::spectrogram(wave);
    spectra.into_iter().map(levels).collect()
}
