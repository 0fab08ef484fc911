use super::chain::CleanUp;
use crate::rate::SAMPLE_RATE_HZ;
use crate::resample::resample;

/// Pitch moves with tempo, as on a tape.
pub fn times(factor: f64) -> CleanUp {
    let played_at_hz = (f64::from(SAMPLE_RATE_HZ) * factor).round() as u32;
    CleanUp::new(format!("speed-{factor}"), move |samples| {
        Ok(resample(samples, played_at_hz, SAMPLE_RATE_HZ)?)
    })
}
