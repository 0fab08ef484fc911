use sha2::{Digest, Sha256};

pub(crate) fn short_hash(text: &str) -> String {
    hex::encode(&Sha256::digest(text)[..6])
}
