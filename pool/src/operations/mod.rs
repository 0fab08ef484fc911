//! What a [`Pool`] does to a store, with one file for each kind of object.

mod batches;
mod checkpoints;
mod deletion;
mod experience;
mod joined_clips;
mod ledger;
mod owner;
mod pool;
mod reports;
mod retired;
mod returned;
mod revocations;
mod runs;
mod slots;
mod sources;
mod transcripts;
mod versions;

pub use ledger::Ledger;
pub use pool::Pool;
pub use reports::Latest;
