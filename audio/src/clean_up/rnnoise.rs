use nnnoiseless::DenoiseState;

use super::chain::CleanUp;
use crate::rate::SAMPLE_RATE_HZ;
use crate::resample::resample;

const MODEL_RATE_HZ: u32 = 48_000;
const FRAME: usize = DenoiseState::FRAME_SIZE;

pub fn denoiser() -> CleanUp {
    CleanUp::new("rnnoise", |samples| {
        let mut noisy = resample(samples, SAMPLE_RATE_HZ, MODEL_RATE_HZ)?;
        // The output lags by a frame, so one more goes in and the first to come out is dropped.
        noisy.resize(noisy.len().next_multiple_of(FRAME) + FRAME, 0.0);
        let mut denoised = vec![0.0; noisy.len()];
        let mut state = DenoiseState::new();
        for (output, input) in denoised.chunks_mut(FRAME).zip(noisy.chunks(FRAME)) {
            state.process_frame(output, input);
        }
        let mut restored = resample(&denoised[FRAME..], MODEL_RATE_HZ, SAMPLE_RATE_HZ)?;
        restored.truncate(samples.len());
        Ok(restored)
    })
}
