//! Adversarial perturbation of speech.

mod clean_up;
mod clip;
mod deprecated;
mod descent;
mod line;
mod masking;
mod method;
mod objective;
mod short_time;
mod subject;

pub use clean_up::CleanUp;
#[allow(deprecated, reason = "they keep their paths")]
pub use deprecated::{perturb, perturb_pieces};
pub use method::apply;
pub use subject::{Passage, Subject};
