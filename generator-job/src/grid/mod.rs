//! The `Grid` design: nine generated tiles, perturbed against image models, and a spoken prompt.
//!
//! Tiles are `[count, 1, side, side]` in `Float`, from 0 for black to 1 for white. They have no
//! colour, so nobody needs colour to tell them apart.

mod clean_up;
mod evaluate;
mod perturb;
mod picture;
mod resnet;
mod studio;
pub mod tiles;
mod viewer;
mod workshop;

pub use evaluate::evaluate;
pub use picture::{Picture, encode_sheet};
pub use resnet::ResNet;
pub use workshop::Workshop;

/// Of a tile as it is served, in pixels.
const SIDE: i64 = 96;
