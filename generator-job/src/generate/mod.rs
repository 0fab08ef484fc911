//! Adds admitted clips to a pool.

mod audition;
mod order;
mod quota;
mod summary;
mod workers;

pub use audition::Audition;
pub use order::{Order, begin};
pub use summary::{RecogniserTotals, RevealedClip, Summary};
