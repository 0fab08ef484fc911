//! Which clips a step of training sees, and how far it moves.

use rand::seq::SliceRandom;

const LEARNING_RATE: f64 = 1e-4;

/// Batches of indexes, epoch after epoch, each in a new order.
pub fn batches(clips: usize, clips_a_step: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::repeat_with(move || {
        let mut order: Vec<usize> = (0..clips).collect();
        order.shuffle(&mut rand::rng());
        let batches = order.chunks(clips_a_step).map(<[usize]>::to_vec);
        batches.collect::<Vec<_>>()
    })
    .flatten()
}

/// Rises over the first tenth of the steps, and falls to nothing over the last third.
pub fn learning_rate(step: usize, steps: usize) -> f64 {
    let progress = (step as f64 + 0.5) / steps as f64;
    LEARNING_RATE * (10.0 * progress).min(3.0 * (1.0 - progress)).min(1.0)
}
