//! Spectral gating. An attacker has no recording of the noise alone, so each frequency's floor is
//! read from its own quieter moments.

use super::chain::CleanUp;
use crate::spectrum::{BINS, istft, stft};

const HOP: usize = 128;
const FLOOR_PERCENTILE: usize = 20;
/// Steady Gaussian noise exceeds this multiple of its floor in 3% of frames.
const THRESHOLD_OVER_FLOOR: f64 = 4.0;
/// A gate that snaps open and shut leaves chirps, so it is averaged over neighbouring frames.
const FADE_FRAMES: usize = 1;

pub fn spectral() -> CleanUp {
    CleanUp::new("spectral-gate", |samples| {
        let mut spectra: Vec<_> = stft(samples, HOP).collect();
        for bin in 0..BINS {
            let magnitudes: Vec<f64> = spectra.iter().map(|frame| frame[bin].norm()).collect();
            for (frame, gain) in spectra.iter_mut().zip(gains(&magnitudes)) {
                frame[bin] *= gain;
            }
        }
        Ok(istft(spectra, HOP, samples.len()))
    })
}

fn gains(magnitudes: &[f64]) -> Vec<f64> {
    let mut ordered = magnitudes.to_vec();
    ordered.sort_unstable_by(f64::total_cmp);
    let floor = ordered[(ordered.len() - 1) * FLOOR_PERCENTILE / 100];
    let is_open = |&magnitude: &f64| f64::from(magnitude > floor * THRESHOLD_OVER_FLOOR);

    let mut gate = vec![0.0; FADE_FRAMES];
    gate.extend(magnitudes.iter().map(is_open));
    gate.extend([0.0; FADE_FRAMES]);
    gate.windows(2 * FADE_FRAMES + 1)
        .map(|near| near.iter().sum::<f64>() / near.len() as f64)
        .collect()
}
