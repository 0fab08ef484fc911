//! Turns challenges a day into machines, storage and requests. Pure. `docs/sizing.md` gives the
//! reasoning, and a test keeps its tables equal to these.

#[cfg(test)]
mod counting_store;
mod estimate;
mod requests;
mod table;
#[cfg(test)]
mod tests;

pub use estimate::{Costs, Estimate, USUAL_CHALLENGES_A_DAY, clips_a_batch, estimate};
pub use table::{HEADER, cells};
