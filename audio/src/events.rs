//! Finds sounds in a waveform by their energy.

use std::ops::Range;

use crate::level::rms;
use crate::rate::SAMPLE_RATE_HZ;

/// 10 ms.
const FRAME: usize = SAMPLE_RATE_HZ as usize / 100;

/// A shorter hush is inside a word, as before the "s" of "six".
const LEAST_GAP_FRAMES: usize = 16;
const LEAST_PIECE_FRAMES: usize = 8;
const LONGEST_PIECE_FRAMES: usize = 105;
const MARGIN_FRAMES: usize = 4;

fn levels(wave: &[f32]) -> Vec<f64> {
    wave.chunks(FRAME).map(rms).collect()
}

/// `wave` without the hush at either end.
pub fn trim(wave: &[f32]) -> &[f32] {
    let levels = levels(wave);
    let floor = levels.iter().copied().fold(0.0, f64::max) / 50.0;
    let first = levels.iter().position(|level| *level > floor);
    let last = levels.iter().rposition(|level| *level > floor);
    first.zip(last).map_or(&[], |(first, last)| {
        &wave[first.saturating_sub(1) * FRAME..wave.len().min((last + 2) * FRAME)]
    })
}

/// The stretch of at most `samples` that holds the most energy, trimmed. Of stretches that are
/// nearly as good, the one that starts most quietly is taken, so that an event keeps its onset.
pub fn loudest_event(wave: &[f32], samples: usize) -> &[f32] {
    let levels = levels(wave);
    let width = (samples / FRAME).clamp(1, levels.len().max(1));
    let energy = |window: &[f64]| window.iter().map(|level| level * level).sum();
    let energies: Vec<f64> = levels.windows(width).map(energy).collect();
    let most = energies.iter().copied().fold(0.0, f64::max);
    let good = (0..energies.len()).filter(|&start| energies[start] >= 0.95 * most);
    let start = good.min_by(|a, b| levels[*a].total_cmp(&levels[*b]));
    let start = start.unwrap_or(0) * FRAME;
    trim(&wave[start..wave.len().min(start + samples)])
}

/// What stands clear of the background, cut at the gaps.
pub fn pieces(wave: &[f32]) -> Vec<Range<usize>> {
    let levels = levels(wave);
    let mut sorted = levels.clone();
    sorted.sort_by(f64::total_cmp);
    let share = |percent: usize| sorted.get(sorted.len() * percent / 100).unwrap_or(&0.0);
    let (background, loud) = (share(25), share(97));
    let threshold = background + (0.03 * loud).max(background.min(0.25 * (loud - background)));

    let mut runs: Vec<Range<usize>> = Vec::new();
    for frame in (0..levels.len()).filter(|&frame| levels[frame] > threshold) {
        match runs.last_mut() {
            Some(run) if frame - run.end < LEAST_GAP_FRAMES => run.end = frame + 1,
            _ => runs.push(frame..frame + 1),
        }
    }
    runs.retain(|run| run.len() >= LEAST_PIECE_FRAMES);
    let runs = runs.into_iter().flat_map(|run| split(run, &levels));
    let widen = |run: Range<usize>| {
        run.start.saturating_sub(MARGIN_FRAMES) * FRAME
            ..wave.len().min((run.end + MARGIN_FRAMES) * FRAME)
    };
    runs.map(widen).collect()
}

/// What is too long for one word is cut where it is quietest, again and again.
fn split(run: Range<usize>, levels: &[f64]) -> Vec<Range<usize>> {
    if run.len() <= LONGEST_PIECE_FRAMES {
        return vec![run];
    }
    let hush = |frame: &usize| levels[frame - 3..frame + 3].iter().sum::<f64>();
    let inner = run.start + 2 * LEAST_PIECE_FRAMES..run.end - 2 * LEAST_PIECE_FRAMES;
    let cut = (inner.clone().min_by(|a, b| hush(a).total_cmp(&hush(b)))).unwrap_or(inner.start);
    [split(run.start..cut, levels), split(cut..run.end, levels)].concat()
}
