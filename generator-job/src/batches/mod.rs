//! A pool's batches: writing new ones, reading them back, and taking them out of stock.

mod read;
mod withdrawals;
mod writer;

pub use read::{clips, clips_with_sources, live, used};
pub use withdrawals::Withdrawals;
pub use writer::Writer;
