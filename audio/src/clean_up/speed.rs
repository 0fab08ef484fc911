use super::CleanUp;
use crate::{SAMPLE_RATE_HZ, resample};

/// Pitch moves with tempo, as on a tape.
pub fn times(factor: f64) -> CleanUp {
    let played_at_hz = (f64::from(SAMPLE_RATE_HZ) * factor).round() as u32;
    CleanUp::new(format!("speed-{factor}"), move |samples| {
        Ok(resample(samples, played_at_hz, SAMPLE_RATE_HZ)?)
    })
}
