//! Makes adversarial audio CAPTCHAs: sources, recognisers, perturbation, admission, evaluation and
//! retraining. This is the only crate that links libtorch.

pub mod command;
pub mod compute;
mod evaluate;
pub mod failure;
mod grid;
mod head;
mod http;
pub mod listen;
pub mod logging;
mod metrics;
pub mod models;
pub mod perturb;
mod present;
pub mod recogniser;
mod retrain;
mod run;
mod signals;
mod site;
mod sizing;
mod solver;
pub mod source;
mod specimen;
pub mod stores;
mod sweep;
mod tuning;
