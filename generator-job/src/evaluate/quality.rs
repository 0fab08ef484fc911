//! How clear a sample of clips is. Pure.

use captchapool_pool::Quality;

use crate::specimen::Specimen;

pub fn quality(sample: &[Specimen]) -> Quality {
    let perturbation = |specimen: &Specimen| {
        let pairs = specimen.served.iter().zip(specimen.clean.as_ref()?);
        mean(pairs.map(|(served, clean)| f64::from(served.abs_diff(*clean))))
    };
    Quality {
        snr_db: mean(sample.iter().map(|specimen| specimen.snr_db)).unwrap_or_default(),
        stoi: mean(sample.iter().map(|specimen| specimen.stoi)).unwrap_or_default(),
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
