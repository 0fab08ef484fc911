use super::chain::CleanUp;
use crate::rate::SAMPLE_RATE_HZ;
use crate::resample::resample;

pub fn through(rate_hz: u32) -> CleanUp {
    CleanUp::new(format!("down-sample-{rate_hz}"), move |samples| {
        let narrow = resample(samples, SAMPLE_RATE_HZ, rate_hz)?;
        let mut restored = resample(&narrow, rate_hz, SAMPLE_RATE_HZ)?;
        restored.resize(samples.len(), 0.0);
        Ok(restored)
    })
}
