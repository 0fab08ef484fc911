//! The built-in kinds of tile. They differ in shape alone, and each has a plain name.

use std::f32::consts::{PI, TAU};

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::size::DRAWN_SIDE;

/// Above 0 for ink, at a point that is measured in periods from near the middle.
type Pattern = fn(x: f32, y: f32) -> f32;

pub const PATTERNS: [(&str, Pattern); 6] = [
    ("straight stripes", |x, _| (TAU * x).sin()),
    ("dots", |x, y| 6.0 * (0.28 - to_whole(x).hypot(to_whole(y)))),
    ("a chessboard", |x, y| {
        2.0 * (0.7 * TAU * x).sin() * (0.7 * TAU * y).sin()
    }),
    ("rings", |x, y| (TAU * x.hypot(y)).sin()),
    ("a cross", |x, y| {
        6.0 * (0.33 - x.abs().min(y.abs())).min(1.35 - x.abs().max(y.abs()))
    }),
    ("a starburst", |x, y| {
        1.5 * x.hypot(y) * (8.0 * y.atan2(x)).sin()
    }),
];

/// The distance to the nearest whole number.
fn to_whole(value: f32) -> f32 {
    (value - value.round()).abs()
}

/// Pixels from -1 to 1, in rows, at a random size, turn and place.
pub fn draw(pattern: Pattern, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let period = rng.random_range(11.0..14.5);
    let turn = f32::from(rng.random_range(0..2u8)) * PI / 2.0 + rng.random_range(-0.3..0.3);
    let (sine, cosine) = turn.sin_cos();
    let [left, top] = [(); 2].map(|()| DRAWN_SIDE as f32 / 2.0 + rng.random_range(-6.0..6.0));
    let pixel = |index: i64| {
        let x = ((index % DRAWN_SIDE) as f32 - left) / period;
        let y = ((index / DRAWN_SIDE) as f32 - top) / period;
        -(2.5 * pattern(x * cosine + y * sine, y * cosine - x * sine)).tanh()
    };
    (0..DRAWN_SIDE * DRAWN_SIDE).map(pixel).collect()
}
