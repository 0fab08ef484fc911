//! The proof of work that a clip costs. Work is counted in hashes, on average. Pure.

use sha2::{Digest, Sha256};

use crate::id::Id;

/// Many people can share one address, so one bad neighbour must not price them all out.
const MAX_FAILURE_FACTOR: u32 = 32;
/// Far enough under 2^32 that some 32-bit nonce is all but sure to do.
const MAX_WORK: u32 = 1 << 27;

/// `unsolved` is the clips that this client took lately and did not pass.
pub fn price(base: u32, unsolved: u32, scarcity: u32) -> u32 {
    let failures = unsolved.saturating_add(1).min(MAX_FAILURE_FACTOR);
    base.saturating_mul(failures * scarcity).min(MAX_WORK)
}

pub fn solves(seed: &Id, nonce: u32, work: u32) -> bool {
    let digest = Sha256::new()
        .chain_update(seed)
        .chain_update(nonce.to_be_bytes())
        .finalize();
    let leading = u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]);
    u64::from(leading) * u64::from(work) < 1 << 32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_the_mean_number_of_tries() {
        let winners = (0..100_000).filter(|nonce| solves(&[7; 16], *nonce, 100));
        assert!((900..1100).contains(&winners.count()));
    }

    #[test]
    fn the_price_rises_with_failures_and_scarcity_up_to_a_limit() {
        assert_eq!(
            [price(10, 0, 1), price(10, 2, 1), price(10, 2, 4)],
            [10, 30, 120]
        );
        assert_eq!(
            [price(10, u32::MAX, 8), price(4_000_000, 99, 8)],
            [2560, MAX_WORK]
        );
    }
}
