//! How well a clip that is played back is told from a person who says its words.

use anyhow::Result;
use captchapool_audio::{SAMPLE_RATE_HZ, replay, resample, room};
use captchapool_generator::listen::REPLAYED;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use crate::share;

/// To `clip`: of that played back, and of the person.
pub fn likenesses(clip: &[f32], person: &[f32], rng: &mut ChaCha8Rng) -> Result<[f64; 2]> {
    // Up to 8% fast or slow, from a loudspeaker, and then through a room and a codec again.
    let played = resample(clip, rng.random_range(147..=173) * 100, SAMPLE_RATE_HZ)?;
    let replayed = room::record(&room::record(&played, rng)?, rng)?;
    Ok([&replayed, person].map(|recording| replay::likeness(clip, recording)))
}

pub fn print(likenesses: &[[f64; 2]]) {
    let names = ["The clip played back", "A person saying its words"];
    for (at, name) in names.into_iter().enumerate() {
        let all = || likenesses.iter().map(|both| both[at]);
        let (least, most) = (all().fold(1.0, f64::min), all().fold(0.0, f64::max));
        let taken = all().filter(|likeness| *likeness >= REPLAYED).count();
        let taken = share(taken, likenesses.len());
        println!("| {name} is taken for a replay | {taken}; likeness {least:.3} to {most:.3} |");
    }
}
