//! Moonshine's tokens, from `tokenizer.bin`: a row of pieces, each after a byte of length.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

pub const START: i64 = 1;
pub const END: i64 = 2;

/// Sixteen times the size of tiny's.
pub const MAX_FILE_BYTES: usize = 4 << 20;
const MAX_TOKENS: usize = 1 << 18;
const MAX_PIECE_BYTES: usize = 127;

/// How SentencePiece writes a space.
const SPACE: &str = "\u{2581}";

pub struct Vocabulary {
    /// Empty for a special token.
    pieces: Vec<Vec<u8>>,
    /// The tokens that write each piece. A letter has two: its own, and that of its byte.
    tokens: HashMap<Vec<u8>, Vec<i64>>,
}

impl Vocabulary {
    pub fn parse(mut file: &[u8]) -> Result<Self> {
        ensure!(
            file.len() <= MAX_FILE_BYTES,
            "it is larger than {MAX_FILE_BYTES} bytes"
        );
        let mut pieces = Vec::new();
        while let Some((&length, rest)) = file.split_first() {
            let (token, length) = (pieces.len(), usize::from(length));
            ensure!(token < MAX_TOKENS, "it has more than {MAX_TOKENS} tokens");
            ensure!(
                length <= MAX_PIECE_BYTES,
                "token {token} is longer than {MAX_PIECE_BYTES} bytes"
            );
            let Some((piece, rest)) = rest.split_at_checked(length) else {
                bail!("it ends inside token {token}");
            };
            let is_special = token <= END as usize || piece.starts_with(b"<<ST_");
            pieces.push(if is_special {
                Vec::new()
            } else {
                spaced(piece)
            });
            file = rest;
        }
        ensure!(
            pieces.iter().any(|piece| !piece.is_empty()),
            "none of its tokens writes any text"
        );
        let mut tokens: HashMap<Vec<u8>, Vec<i64>> = HashMap::new();
        for (token, piece) in (0..).zip(&pieces) {
            tokens.entry(piece.clone()).or_default().push(token);
        }
        Ok(Self { pieces, tokens })
    }

    pub fn size(&self) -> usize {
        self.pieces.len()
    }

    pub fn bytes(&self, token: i64) -> Option<&[u8]> {
        let piece = self.pieces.get(usize::try_from(token).ok()?)?;
        (!piece.is_empty()).then_some(piece)
    }

    pub fn text(&self, tokens: &[i64]) -> String {
        let pieces: Vec<&[u8]> = tokens.iter().filter_map(|id| self.bytes(*id)).collect();
        String::from_utf8_lossy(&pieces.concat()).trim().to_owned()
    }

    /// The tokens that a transcript never holds, since they neither write nor end it.
    pub fn suppressed(&self) -> Vec<i64> {
        self.select(|token| token != END && self.bytes(token).is_none())
    }

    /// The tokens that show the word before them to be whole.
    pub fn word_ends(&self) -> Vec<i64> {
        let is_break = |byte: &u8| *byte == b' ' || b".,!?;:-".contains(byte);
        self.select(|token| {
            let first = self.bytes(token).and_then(<[u8]>::first);
            token == END || first.is_some_and(is_break)
        })
    }

    /// The tokens that write a beginning of `text`, each with the length of what it writes.
    pub fn beginnings<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = (i64, usize)> + 'a {
        (1..=text.len()).flat_map(move |length| {
            let tokens = self.tokens.get(&text[..length]).into_iter().flatten();
            tokens.map(move |token| (*token, length))
        })
    }

    fn select(&self, is_wanted: impl Fn(i64) -> bool) -> Vec<i64> {
        let tokens = 0..self.size() as i64;
        tokens.filter(|token| is_wanted(*token)).collect()
    }
}

/// A piece that is not UTF-8 is one byte of a character.
fn spaced(piece: &[u8]) -> Vec<u8> {
    match str::from_utf8(piece) {
        Ok(text) => text.replace(SPACE, " ").into_bytes(),
        Err(_) => piece.to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    fn file(pieces: &[String]) -> Vec<u8> {
        let special = ["<unk>", "<s>", "</s>"].map(String::from);
        let entry = |piece: &String| [&[piece.len() as u8], piece.as_bytes()].concat();
        special.iter().chain(pieces).flat_map(entry).collect()
    }

    fn error_of(file: &[u8]) -> String {
        Vocabulary::parse(file).err().unwrap().to_string()
    }

    #[test]
    fn a_file_beyond_the_limits_is_refused() {
        assert!(error_of(&vec![1; MAX_FILE_BYTES + 1]).contains("larger than"));
        assert!(error_of(&vec![0; MAX_TOKENS + 1]).contains("more than"));
        assert!(error_of(&file(&["a".repeat(128)])).contains("token 3 is longer"));
        assert!(error_of(&file(&["<<ST_0>>".into()])).contains("none of its tokens"));
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn each_piece_comes_back_with_real_spaces(pieces in vec("[a-cé▁.]{1,9}", 1..20)) {
            let vocabulary = Vocabulary::parse(&file(&pieces)).unwrap();
            prop_assert_eq!(vocabulary.size(), pieces.len() + 3);
            prop_assert_eq!(vocabulary.suppressed(), [0, START]);
            for (token, piece) in (3..).zip(&pieces) {
                let text = piece.replace('▁', " ").into_bytes();
                prop_assert_eq!(vocabulary.bytes(token), Some(&text[..]));
                prop_assert!(vocabulary.beginnings(&text).any(|one| one == (token, text.len())));
            }
        }

        #[test]
        fn a_file_cut_inside_a_piece_is_refused(pieces in vec("[a-z]{4,9}", 1..20), cut in 1..=4usize) {
            let file = file(&pieces);
            prop_assert!(error_of(&file[..file.len() - cut]).contains("ends inside"));
        }

        #[test]
        fn any_file_is_refused_or_writes_only_what_it_holds(
            file in vec(prop_oneof![8 => 0..3u8, 1 => any::<u8>()], 0..40),
            token in -2..50i64,
        ) {
            if let Ok(vocabulary) = Vocabulary::parse(&file) {
                let written: usize = vocabulary.pieces.iter().map(Vec::len).sum();
                prop_assert!(vocabulary.size() + written <= file.len());
                let is_text = (END + 1..vocabulary.size() as i64).contains(&token);
                prop_assert!(is_text || vocabulary.bytes(token).is_none());
            }
        }
    }
}
