//! A score of suspicion from how the widget was used: heuristics and an SVM, after Chandra and
//! others' Aura-CAPTCHA. A trace comes from the client, so a careful bot can forge a good one.

mod features;
mod heuristics;
mod model;
mod scorer;
pub mod simulated;
mod svm;

pub use features::{Behaviour, Event, Trace};
pub use model::{Example, FEWEST_EXAMPLES, Model};
pub use scorer::{Assessment, Scorer};
