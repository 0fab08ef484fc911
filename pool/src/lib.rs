//! The stored format of a pool, its stores, sealed answers and answer matching. No libtorch and no
//! cluster. `docs/storage.md` describes the format.

mod answer;
mod batch;
mod batch_id;
mod checkpoints;
pub mod design;
mod error;
mod evaluation;
mod experience;
mod inventory;
mod keyring;
mod ledger;
mod pool;
mod recording;
mod report;
mod reports;
mod retired;
mod retraining;
mod returned;
mod run;
mod sources;
pub mod store;
mod stored_clip;
mod versions;

pub use answer::{MAX_ANSWER_BYTES, matches, matches_with_typos, word_error_rate, words};
pub use batch::{Clip, ClipSecret, FORMAT_VERSION, split_picture};
pub use batch_id::BatchId;
pub use error::PoolError;
pub use evaluation::{
    BOT_JUDGE, CleanUpReport, EvaluationReport, JudgeReport, JudgeState, LEARNERS, NETWORK_JUDGE,
    Quality, Rate, Score, Verdict,
};
pub use inventory::Inventory;
pub use keyring::{KeyError, Keyring};
pub use ledger::Ledger;
pub use pool::Pool;
pub use recording::{
    Finding, MAX_RECORDING_BYTES, MAX_RECORDING_SECONDS, MAX_SEALED_RECORDING_BYTES, Recording,
};
pub use report::{GpuReport, RunReport};
pub use reports::Latest;
pub use retraining::{CanaryCheck, CleanCheck, RetrainingReport};
pub use run::Run;
pub use stored_clip::{AudioQuality, ClipSource, StoredClip};
pub use versions::{ModelVersion, Role, TunedModel};

/// `bytes` unpredictable bytes, in hex.
pub fn random_hex(bytes: usize) -> String {
    let mut buffer = vec![0u8; bytes];
    rand::fill(&mut buffer);
    hex::encode(buffer)
}

fn sha256_hex(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    hex::encode(sha2::Sha256::digest(bytes))
}

fn is_hex(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
