//! What an attacker does to a clip before recognising it. `docs/clean-ups.md` defines each one.

mod chain;
mod codec;
mod down_sample;
mod error;
mod filter;
mod gate;
mod noise;
mod quantize;
mod rnnoise;
mod smooth;
mod speed;

pub use chain::CleanUp;
pub use error::CleanUpError;

/// Only the identity, named `none`.
pub fn none() -> Vec<CleanUp> {
    vec![CleanUp::identity()]
}

/// The identity, then a few of [`full`] that need no ffmpeg.
pub fn quick() -> Vec<CleanUp> {
    let mut set = none();
    set.extend([
        quantize::to_step(1024),
        filter::low_pass(4000),
        noise::gaussian(400),
        speed::times(0.9),
        rnnoise::denoiser(),
    ]);
    set
}

/// The identity, then the grid of the aaeCAPTCHA paper, then four families that it leaves out.
pub fn full() -> Vec<CleanUp> {
    let mut set = none();
    set.extend([128, 256, 512, 1024].map(quantize::to_step));
    set.extend([3, 5, 7, 9, 13, 15, 17].map(smooth::mean));
    set.extend([3, 5, 7, 9, 13, 15, 17].map(smooth::median));
    set.extend([5600, 6400, 7200, 8000].map(down_sample::through));
    set.extend([1500, 2000, 3000, 4000, 6000].map(filter::low_pass));
    set.extend([1000, 2000, 3000, 4000, 6000].map(filter::band_pass));
    set.extend(codec::ALL.map(codec::round_trip));
    set.extend([200, 400].map(noise::gaussian));
    set.extend([0.9, 1.1].map(speed::times));
    set.push(gate::spectral());
    set.push(rnnoise::denoiser());
    set
}

/// Buries a perturbation under louder noise, and then takes the noise out. Each `copy` has other
/// noise, so what a recogniser makes of several can be averaged.
pub fn noise_then_denoiser(copy: u64) -> CleanUp {
    noise::at_half_rms(copy).then(&rnnoise::denoiser())
}

/// As [`noise_then_denoiser`], after a low-pass filter. Admission uses this, so that an evaluation's
/// chain has had no part in choosing the clips.
pub fn low_pass_noise_then_denoiser(copy: u64) -> CleanUp {
    filter::low_pass(4000).then(&noise_then_denoiser(copy))
}
