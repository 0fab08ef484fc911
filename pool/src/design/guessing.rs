//! How often a blind guess passes, and the rounds that keep that rare.

use captchapool_crds::spec::Challenge;

use super::table::rules;

/// The best blind guess at one clip. A sentence's is too small to count.
pub fn blind_guess(challenge: &Challenge) -> f64 {
    let design = challenge.shape().zip(rules(challenge.design));
    design.map_or(0.0, |(shape, rules)| rules.blind_guess(&shape))
}

/// How many clips in a row pass a challenge.
pub fn rounds(challenge: &Challenge) -> u32 {
    /// More than the smallest bound needs with the fewest answers.
    const MOST: u32 = 16;
    // With a margin for rounding, so that 0.1 twice is within 0.01.
    let bound = challenge.max_blind_guess.unwrap_or(1.0) * (1.0 + 1e-9);
    let is_enough = |rounds: &u32| blind_guess(challenge).powf(f64::from(*rounds)) <= bound;
    (challenge.rounds.unwrap_or(1)..MOST)
        .find(is_enough)
        .unwrap_or(MOST)
}
