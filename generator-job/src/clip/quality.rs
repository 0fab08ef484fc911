//! How clear a sample of clips is. Pure.

use captchapool_pool::Quality;

use super::labelled::LabelledClip;

pub fn quality(sample: &[LabelledClip]) -> Quality {
    let perturbation = |clip: &LabelledClip| {
        let clean = clip.clean.as_ref().filter(|_| clip.has_perturbed_audio())?;
        let pairs = clip.served.iter().zip(clean);
        mean(pairs.map(|(served, clean)| f64::from(served.abs_diff(*clean))))
    };
    Quality {
        snr_db: mean(sample.iter().map(|clip| clip.snr_db)).unwrap_or_default(),
        stoi: mean(sample.iter().filter_map(|clip| clip.stoi)).unwrap_or(Quality::NO_STOI),
        mean_absolute_perturbation: mean(sample.iter().filter_map(perturbation)),
    }
}

/// A running mean, which the huge SNR of an unchanged clip cannot overflow.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.zip(1u32..).fold(None, |mean, (value, count)| {
        let mean = mean.unwrap_or(0.0);
        Some(mean + (value - mean) / f64::from(count))
    })
}
