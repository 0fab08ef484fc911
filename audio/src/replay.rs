//! Tells whether a recording has a given clip in it.
//!
//! Two voices that say the same words share the outline of their spectra. Only a copy shares the
//! fine detail, which a loudspeaker, a room and a codec leave largely in place.

use std::ops::RangeInclusive;

use crate::spectrum::spectrogram;

/// 250 Hz to 4 kHz, which even a phone's loudspeaker gives.
const FIRST_BIN: usize = 8;
const BINS: usize = 120;
/// Of the outline that is taken away, either side: about 100 Hz, and 30 ms.
const OUTLINE_RADIUS: usize = 3;
/// Each is tried. A speed that is wrong by 1.5% moves the upper detail by two bins, and loses it.
const SPEEDS_PERCENT: RangeInclusive<u8> = 91..=109;
/// A stretch of 0.4 s finds its own lag, so a speed between those tried still lines up.
const STRETCH_FRAMES: usize = 40;
const DRIFT_FRAMES: usize = 2;

type Frame = [f32; BINS];

/// The best correlation of their fine detail at any delay, from about 0 to 1.
pub fn likeness(clip: &[f32], recording: &[f32]) -> f64 {
    let heard = detail(recording);
    let at_speed = |percent: u8| {
        let played = played_at(clip, f32::from(percent) / 100.0);
        best_match(&detail(&played), &heard)
    };
    f64::from(SPEEDS_PERCENT.map(at_speed).fold(0.0, f32::max))
}

fn played_at(wave: &[f32], speed: f32) -> Vec<f32> {
    let sample = |index: usize| {
        let position = index as f64 * f64::from(speed);
        let pair = wave.get(position as usize..position as usize + 2)?;
        Some(pair[0] + (pair[1] - pair[0]) * position.fract() as f32)
    };
    (0..).map_while(sample).collect()
}

/// Log spectra without their outline in time or in frequency, each of length 1.
fn detail(wave: &[f32]) -> Vec<Frame> {
    let logs = |power: &Vec<f32>| std::array::from_fn(|bin| (power[FIRST_BIN + bin] + 1e-12).ln());
    let frames: Vec<Frame> = spectrogram(wave).iter().map(logs).collect();
    let near =
        |at: usize, end: usize| at.saturating_sub(OUTLINE_RADIUS)..end.min(at + OUTLINE_RADIUS + 1);
    let sharpen = |at: usize| {
        let around = &frames[near(at, frames.len())];
        let change: Frame = std::array::from_fn(|bin| {
            frames[at][bin] - around.iter().map(|f| f[bin]).sum::<f32>() / around.len() as f32
        });
        let fine: Frame = std::array::from_fn(|bin| {
            let around = &change[near(bin, BINS)];
            change[bin] - around.iter().sum::<f32>() / around.len() as f32
        });
        let length = dot(&fine, &fine).sqrt().max(1e-6);
        fine.map(|value| value / length)
    };
    (0..frames.len()).map(sharpen).collect()
}

/// The clip may hang off either end of the recording by half its length.
fn best_match(clip: &[Frame], heard: &[Frame]) -> f32 {
    let overhang = clip.len() / 2;
    let mut totals = vec![0.0; heard.len() + 1];
    for (stretch, frames) in clip.chunks(STRETCH_FRAMES).enumerate() {
        let at_lag = |lag: usize| -> f32 {
            let pairs = frames.iter().enumerate().filter_map(|(offset, frame)| {
                let at = (lag + stretch * STRETCH_FRAMES + offset).checked_sub(overhang)?;
                Some(dot(frame, heard.get(at)?))
            });
            pairs.sum()
        };
        let sums: Vec<f32> = (0..totals.len() + DRIFT_FRAMES).map(at_lag).collect();
        for (total, nearby) in totals.iter_mut().zip(sums.windows(DRIFT_FRAMES + 1)) {
            *total += nearby.iter().copied().fold(f32::MIN, f32::max);
        }
    }
    totals.into_iter().fold(0.0, f32::max) / clip.len().max(1) as f32
}

/// In eight lanes, which the compiler can run side by side.
fn dot(a: &Frame, b: &Frame) -> f32 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    lanes.iter().sum()
}
