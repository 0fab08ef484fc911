//! The name of a puzzle, a challenge, a token or a client: 16 bytes that cannot be guessed.

pub type Id = [u8; 16];

pub fn parse_id(text: &str) -> Option<Id> {
    hex::FromHex::from_hex(text).ok()
}
