use std::f64::consts::TAU;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::chain::CleanUp;
use crate::level::rms;

pub fn gaussian(deviation: u16) -> CleanUp {
    CleanUp::random(format!("noise-{deviation}"), move |samples, stream| {
        // Unlike `StdRng`, a named generator keeps its sequence from one release to the next.
        let mut rng = ChaCha8Rng::seed_from_u64(deviation.into());
        rng.set_stream(stream);
        let noisy = |sample: &f32| sample + f32::from(deviation) * standard_normal(&mut rng);
        Ok(samples.iter().map(noisy).collect())
    })
}

/// At half of the clip's own RMS. Each `copy` has other noise.
pub fn at_half_rms(copy: u64) -> CleanUp {
    CleanUp::random("noise-half", move |samples, stream| {
        let mut rng = ChaCha8Rng::seed_from_u64(copy);
        rng.set_stream(stream);
        let deviation = rms(samples) as f32 / 2.0;
        let noisy = |sample: &f32| sample + deviation * standard_normal(&mut rng);
        Ok(samples.iter().map(noisy).collect())
    })
}

/// The Box-Muller transform.
fn standard_normal(rng: &mut ChaCha8Rng) -> f32 {
    let above_zero = 1.0 - rng.random::<f64>();
    let angle = TAU * rng.random::<f64>();
    ((-2.0 * above_zero.ln()).sqrt() * angle.cos()) as f32
}
