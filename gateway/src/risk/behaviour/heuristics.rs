//! The paper's three rules. Each needs something odd to have happened: none fires on what is absent.

use super::features::Behaviour;

/// The suspicion of the strongest rule that holds, or 0.
pub fn score(seen: &Behaviour) -> f64 {
    // A person who tabs through a grid taps one key a dozen times, in a fairly steady rhythm.
    let least_variation = if seen.keys < 24 { 3 } else { 8 };
    let types_like_a_clock = seen.keys >= 12 && seen.key_variation_percent < least_variation;
    let clicks_in_a_burst = seen.clicks >= 3 && seen.mean_interval_ms < 120;
    // Mouse keys and some head pointers also glide, so this alone leaves it unclear.
    let glides = seen.moves >= 16 && seen.turn_entropy_percent < 8;
    let rules = [
        (types_like_a_clock, 0.9),
        (clicks_in_a_burst, 0.9),
        (glides, 0.6),
    ];
    let held = rules.into_iter().filter(|(holds, _)| *holds);
    held.map(|(_, score)| score).fold(0.0, f64::max)
}
