//! The short-time Fourier transform and its inverse, framed as in `scipy.signal.stft`.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use crate::level::FULL_SCALE;

const FRAME: usize = 512;
pub(crate) const BINS: usize = FRAME / 2 + 1;
const SPECTROGRAM_HOP: usize = 160;

/// Linear power in 257 bins from 0 to 8 kHz, for a Hann window of 512 centred on every 160th
/// sample. A full-scale sine peaks near 1.
pub fn spectrogram(samples: &[f32]) -> Vec<Vec<f32>> {
    // The window halves a sine's amplitude, and the negative frequency takes half of the rest.
    let peak = f64::from(FULL_SCALE) * FRAME as f64 / 4.0;
    let power = |bin: &Complex64| (bin / peak).norm_sqr() as f32;
    stft(samples, SPECTROGRAM_HOP)
        .take(samples.len().div_ceil(SPECTROGRAM_HOP))
        .map(|spectrum| spectrum.iter().map(power).collect())
        .collect()
}

/// Spectra centred on every `hop`th sample, up to the first that lies past the end.
pub(crate) fn stft(samples: &[f32], hop: usize) -> impl Iterator<Item = Vec<Complex64>> {
    let fft = RealFftPlanner::new().plan_fft_forward(FRAME);
    let window = hann();
    let mut padded = vec![0.0; FRAME / 2];
    padded.extend(samples.iter().map(|&sample| f64::from(sample)));
    padded.resize(samples.len() + FRAME + hop, 0.0);
    (0..=samples.len().div_ceil(hop)).map(move |index| {
        let pairs = padded[index * hop..].iter().zip(&window);
        let mut frame: Vec<f64> = pairs.map(|(sample, weight)| sample * weight).collect();
        let mut spectrum = fft.make_output_vec();
        fft.process(&mut frame, &mut spectrum)
            .expect("the buffers have the planned lengths");
        spectrum
    })
}

/// The `length` samples whose [`stft`] is nearest to `spectra`.
pub(crate) fn istft(spectra: Vec<Vec<Complex64>>, hop: usize, length: usize) -> Vec<f32> {
    let fft = RealFftPlanner::new().plan_fft_inverse(FRAME);
    let window = hann();
    let mut frame = fft.make_output_vec();
    let mut sums = vec![0.0; spectra.len() * hop + FRAME];
    let mut weights = sums.clone();
    for (index, mut spectrum) in spectra.into_iter().enumerate() {
        // The transform refuses an imaginary part in these two bins.
        spectrum[0].im = 0.0;
        spectrum[BINS - 1].im = 0.0;
        fft.process(&mut spectrum, &mut frame)
            .expect("the buffers have the planned lengths");
        for (offset, (sample, weight)) in frame.iter().zip(&window).enumerate() {
            sums[index * hop + offset] += sample * weight / FRAME as f64;
            weights[index * hop + offset] += weight * weight;
        }
    }
    let kept = sums.iter().zip(&weights).skip(FRAME / 2).take(length);
    kept.map(|(sum, weight)| (sum / weight) as f32).collect()
}

fn hann() -> Vec<f64> {
    (0..FRAME)
        .map(|i| 0.5 - 0.5 * (TAU * i as f64 / FRAME as f64).cos())
        .collect()
}
