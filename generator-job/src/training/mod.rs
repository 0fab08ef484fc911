//! Adversarial training. Targets and the shadow attacker learn the same way.

mod checkpoint;
mod encoder;
mod optimiser;
mod setup;
pub mod tensor_file;
mod versions;

pub use checkpoint::delete_checkpoints;
pub use encoder::tune;
pub use setup::{Training, TunedWeights};
pub use versions::{store_version, tuned_targets};
