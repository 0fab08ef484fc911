//! A clip in memory: just made, or opened with its answer to be judged or learnt from.

mod labelled;
mod outcome;
mod quality;

pub use labelled::{LabelledClip, body};
pub use outcome::{Hearing, Outcome, Picture, Verdict};
pub use quality::quality;
