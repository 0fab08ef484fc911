pub const FULL_SCALE: f32 = 32_768.0;

pub fn rms(samples: &[f32]) -> f64 {
    let energy: f64 = samples
        .iter()
        .map(|&sample| f64::from(sample).powi(2))
        .sum();
    (energy / samples.len().max(1) as f64).sqrt()
}

pub fn without_offset(samples: &[f32]) -> Vec<f32> {
    let mean = samples.iter().map(|&s| f64::from(s)).sum::<f64>() / samples.len().max(1) as f64;
    samples.iter().map(|sample| sample - mean as f32).collect()
}

/// Removes any constant offset, scales to `target_rms` and rounds to 16 bits. Peaks saturate.
pub fn to_level(samples: &[f32], target_rms: f64) -> Vec<i16> {
    let centred = without_offset(samples);
    let gain = target_rms / rms(&centred).max(f64::MIN_POSITIVE);
    let scaled = centred.iter().map(|&sample| f64::from(sample) * gain);
    scaled.map(|sample| sample.round() as i16).collect()
}

pub fn to_f32(samples: &[i16]) -> Vec<f32> {
    samples.iter().map(|&sample| f32::from(sample)).collect()
}

/// Rounds to 16 bits. Peaks saturate.
pub fn to_i16(samples: &[f32]) -> Vec<i16> {
    samples.iter().map(|sample| sample.round() as i16).collect()
}

/// The power of `clean` over the power of what was added to it. Infinite if nothing was.
pub fn snr_db(clean: &[f32], degraded: &[f32]) -> f64 {
    let noise: Vec<f32> = clean.iter().zip(degraded).map(|(a, b)| b - a).collect();
    20.0 * (rms(clean) / rms(&noise)).log10()
}
