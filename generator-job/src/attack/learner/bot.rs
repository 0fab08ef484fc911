//! The bot of Soupionis, Tountas and Gritzalis, which is van der Vorm's: every peak of energy over
//! a threshold is a word, named by the nearest of the spectral profiles that it was shown.

use anyhow::Result;
use captchapool_audio::{SAMPLE_RATE_HZ, rms};

use super::bands::band_levels;
use super::example::Example;
use crate::attack::interface::Judge;
use crate::attack::words::WordGrammar;

const FRAME_SAMPLES: usize = SAMPLE_RATE_HZ as usize / 100;
const BANDS: usize = 16;
/// A profile is every second frame within this many of its peak.
const REACH_FRAMES: usize = 20;
/// A peak is the loudest point within this many frames.
const SPACING_FRAMES: usize = 40;
const SMOOTHING_FRAMES: usize = 8;

pub fn train(examples: &[Example], grammar: &WordGrammar) -> Result<Box<dyn Judge>> {
    Ok(Box::new(Bot::train(examples, &grammar.vocabulary)))
}

struct Bot {
    threshold_rms: f64,
    profiles: Vec<(String, Vec<f32>)>,
}

impl Bot {
    /// It takes the threshold that most often finds the right number of peaks, and is shown only
    /// the peaks that are words.
    fn train(examples: &[Example], vocabulary: &[String]) -> Self {
        let found: Vec<_> = examples
            .iter()
            .map(|example| peaks(&example.wave))
            .collect();
        let miscount = |threshold_rms: f64| -> usize {
            let miscount = |(example, peaks): (&Example, &Vec<(usize, f64)>)| {
                let loud = peaks.iter().filter(|peak| peak.1 > threshold_rms);
                loud.count().abs_diff(example.labels.len())
            };
            examples.iter().zip(&found).map(miscount).sum()
        };
        let thresholds = (1..=80).map(|step| f64::from(step) * 50.0);
        let threshold_rms = thresholds.min_by_key(|t| miscount(*t)).unwrap_or_default();

        let mut profiles = Vec::new();
        for (example, peaks) in examples.iter().zip(found) {
            let levels = band_levels(&example.wave);
            for (frame, _) in peaks.into_iter().filter(|peak| peak.1 > threshold_rms) {
                let mut labels = example.labels.iter();
                if let Some((word, _)) = labels.find(|l| l.1.contains(&(frame * FRAME_SAMPLES))) {
                    profiles.push((vocabulary[*word].clone(), profile(&levels, frame)));
                }
            }
        }
        Self {
            threshold_rms,
            profiles,
        }
    }

    fn nearest(&self, heard: &[f32]) -> Option<&str> {
        let distance = |known: &[f32]| known.iter().zip(heard).map(|(a, b)| (a - b).powi(2)).sum();
        let distances = self
            .profiles
            .iter()
            .map(|(word, known)| (word, distance(known)));
        let (word, _) = distances.min_by(|a: &(_, f32), b| a.1.total_cmp(&b.1))?;
        Some(word)
    }
}

impl Judge for Bot {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        let hear = |wave: &&[f32]| {
            let levels = band_levels(wave);
            let loud = peaks(wave)
                .into_iter()
                .filter(|peak| peak.1 > self.threshold_rms);
            let words = loud.filter_map(|(frame, _)| self.nearest(&profile(&levels, frame)));
            words.collect::<Vec<_>>().join("\n")
        };
        Ok(waves.iter().map(hear).collect())
    }
}

/// Each peak's frame and level.
fn peaks(wave: &[f32]) -> Vec<(usize, f64)> {
    let powers: Vec<f64> = wave.chunks(FRAME_SAMPLES).map(|f| rms(f).powi(2)).collect();
    let near =
        |frame: usize, reach: usize| frame.saturating_sub(reach)..powers.len().min(frame + reach);
    let level = |frame: usize| {
        let power: f64 = powers[near(frame, SMOOTHING_FRAMES)].iter().sum();
        (power / (2 * SMOOTHING_FRAMES) as f64).sqrt()
    };
    let levels: Vec<f64> = (0..powers.len()).map(level).collect();
    let is_peak = |(frame, level): &(usize, f64)| {
        near(*frame, SPACING_FRAMES).all(|other| other == *frame || levels[other] < *level)
    };
    levels.iter().copied().enumerate().filter(is_peak).collect()
}

/// Magnitudes to the power of a half, so that the loud parts of a word count most.
fn profile(levels: &[[f32; BANDS]], peak: usize) -> Vec<f32> {
    let frame = |offset: usize| {
        levels
            .get((peak + offset).checked_sub(REACH_FRAMES)?)
            .copied()
    };
    let frames = (0..=2 * REACH_FRAMES).step_by(2);
    let bands = frames.flat_map(|offset| frame(offset).unwrap_or([0.0; BANDS]));
    bands.map(|level| (level / 4.0).exp()).collect()
}
