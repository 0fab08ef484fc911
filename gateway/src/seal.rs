//! Seals what leaves the process: puzzles and tokens, which clients hold, and open challenges, which
//! Redis holds. Its keys derive from the pool's, so replicas agree with no further secret.

use std::time::{Duration, Instant};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use captchapool_pool::Keyring;
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::Sha256;

use crate::clock::Clock;
use crate::id::Id;

const NONCE_BYTES: usize = 24;
const MAX_TICKET_BYTES: usize = 2048;
/// Replicas see a changed Secret up to a minute or two apart, and each must be able to open what
/// the others seal.
const ROTATION_DELAY: Duration = Duration::from_secs(180);

#[derive(Clone, Copy, PartialEq)]
struct Key {
    cipher: [u8; 32],
    tag: [u8; 32],
}

pub struct Sealer {
    /// Never empty.
    keys: Vec<Key>,
    outgoing: Option<(Key, Instant)>,
    clock: Clock,
}

/// Sealed text for a client to bring back. Its id is unpredictable, and cannot be changed.
pub struct Ticket {
    pub id: Id,
    pub text: String,
}

impl Sealer {
    pub fn new(keys: &Keyring, clock: Clock) -> Self {
        let pairs = keys
            .derive("gateway cipher")
            .zip(keys.derive("gateway tag"));
        Self {
            keys: pairs.map(|(cipher, tag)| Key { cipher, tag }).collect(),
            outgoing: None,
            clock,
        }
    }

    /// Goes on sealing with `old`'s key for a while, unless that has been removed.
    pub fn succeed(&mut self, old: &Self) {
        let (key, now) = (*old.sealing_key(), self.clock.instant());
        self.outgoing = (self.keys.contains(&key)).then_some((key, now + ROTATION_DELAY));
    }

    fn sealing_key(&self) -> &Key {
        match &self.outgoing {
            Some((key, until)) if self.clock.instant() < *until => key,
            _ => &self.keys[0],
        }
    }

    /// It opens only with the same `context`.
    pub fn seal(&self, context: &[u8], content: &impl Serialize) -> Vec<u8> {
        let nonce: [u8; NONCE_BYTES] = rand::random();
        let msg = &serde_json::to_vec(content).expect("sealed types have no map with odd keys");
        let key = &self.sealing_key().cipher;
        let ciphertext = XChaCha20Poly1305::new(key.into())
            .encrypt(&nonce.into(), Payload { msg, aad: context })
            .expect("the cipher refuses only messages of hundreds of gigabytes");
        [&nonce[..], &ciphertext].concat()
    }

    pub fn open<T: DeserializeOwned>(&self, context: &[u8], sealed: &[u8]) -> Option<T> {
        let (nonce, msg) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        let plain = self.keys.iter().find_map(|key| {
            let cipher = XChaCha20Poly1305::new((&key.cipher).into());
            cipher
                .decrypt(nonce.into(), Payload { msg, aad: context })
                .ok()
        })?;
        serde_json::from_slice(&plain).ok()
    }

    pub fn issue(&self, purpose: &str, content: &impl Serialize) -> Ticket {
        let sealed = self.seal(purpose.as_bytes(), content);
        Ticket {
            id: std::array::from_fn(|index| sealed[index]),
            text: BASE64_URL_SAFE_NO_PAD.encode(sealed),
        }
    }

    pub fn redeem<T: DeserializeOwned>(&self, purpose: &str, text: &str) -> Option<(Id, T)> {
        let text = Some(text).filter(|text| text.len() <= MAX_TICKET_BYTES)?;
        let sealed = BASE64_URL_SAFE_NO_PAD.decode(text).ok()?;
        Some((
            *sealed.first_chunk()?,
            self.open(purpose.as_bytes(), &sealed)?,
        ))
    }

    /// A name for `subject` from which it cannot be guessed without the key.
    pub fn tag(&self, subject: &[u8]) -> Id {
        let key = &self.sealing_key().tag;
        let mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
        let digest = mac.chain_update(subject).finalize().into_bytes();
        std::array::from_fn(|index| digest[index])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::clock::ManualTime;

    #[test]
    fn a_replica_that_has_not_seen_a_new_key_opens_what_one_that_has_seals() {
        let mut keys = Keyring::generate();
        let (time, clock) = ManualTime::start();
        let behind = Sealer::new(&keys, clock.clone());
        keys.rotate();
        let mut ahead = Sealer::new(&keys, clock.clone());
        ahead.succeed(&behind);
        assert_eq!(behind.open(b"", &ahead.seal(b"", &7)), Some(7));
        time.advance(ROTATION_DELAY);
        assert!(ahead.sealing_key() == &ahead.keys[0]);

        let mut replaced = Sealer::new(&Keyring::generate(), clock);
        replaced.succeed(&behind);
        assert_eq!(behind.open::<u8>(b"", &replaced.seal(b"", &7)), None);
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(128))]

        #[test]
        fn a_ticket_is_good_only_unchanged_and_for_its_purpose(content in ".{0,40}", at: prop::sample::Index, other in "[-_a-zA-Z0-9]") {
            let sealer = Sealer::new(&Keyring::generate(), Clock::system());
            let ticket = sealer.issue("token", &content);
            prop_assert_eq!(sealer.redeem("token", &ticket.text), Some((ticket.id, content)));
            prop_assert_eq!(sealer.redeem::<String>("puzzle", &ticket.text), None);
            let (mut changed, at) = (ticket.text.clone(), at.index(ticket.text.len()));
            changed.replace_range(at..=at, &other);
            prop_assert_eq!(sealer.redeem::<String>("token", &changed).is_some(), changed == ticket.text);
        }
    }
}
