/// The log of the power in each band, every 10 ms. Bands widen with frequency, as the ear's do.
pub fn band_levels<const BANDS: usize>(wave: &[f32]) -> Vec<[f32; BANDS]> {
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
