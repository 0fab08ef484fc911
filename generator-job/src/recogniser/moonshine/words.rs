//! The chance that a transcript begins with each of a few words.
//!
//! The first token does not tell: a digit comes after a token that is only a space, and `S` is also
//! how `Seven` begins. So each spelling is followed to the break after it.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use tch::Tensor;

use super::vocabulary::Vocabulary;
use crate::recogniser::probabilities::Hypotheses;

/// Only so many of the likeliest beginnings are followed at each step.
const BEAM: usize = 16;

pub struct Words<'a> {
    vocabulary: &'a Vocabulary,
    /// The ways to write each word, after a space.
    texts: Vec<BTreeSet<Vec<u8>>>,
    word_ends: Tensor,
}

#[derive(Default)]
struct Beginning {
    text: Vec<u8>,
    log_chance: f64,
}

impl<'a> Words<'a> {
    pub fn new(vocabulary: &'a Vocabulary, words: &[Vec<String>]) -> Self {
        let texts = |spellings: &Vec<String>| spellings.iter().flat_map(|one| cases(one)).collect();
        Self {
            vocabulary,
            texts: words.iter().map(texts).collect(),
            word_ends: Tensor::from_slice(&vocabulary.word_ends()),
        }
    }

    /// `hypotheses` must be on the CPU, and not yet extended.
    pub fn chances(&self, hypotheses: &mut dyn Hypotheses) -> Result<Vec<f64>> {
        let mut chances = vec![0.0; self.texts.len()];
        let mut beam = vec![Beginning::default()];
        loop {
            let mut longer = Vec::new();
            for (row, beginning) in beam.iter().enumerate() {
                let next = hypotheses.log_probabilities().get(row as i64);
                for (chance, texts) in chances.iter_mut().zip(&self.texts) {
                    if texts.contains(&beginning.text) {
                        let ends = next.index_select(0, &self.word_ends).logsumexp(0, false);
                        *chance += (beginning.log_chance + ends.double_value(&[])).exp();
                    }
                }
                for (token, text) in self.continuations(&beginning.text) {
                    let log_chance = beginning.log_chance + next.double_value(&[token]);
                    longer.push(((row, token), Beginning { text, log_chance }));
                }
            }
            if longer.is_empty() {
                return Ok(chances);
            }
            longer.sort_by(|a, b| b.1.log_chance.total_cmp(&a.1.log_chance));
            let continuations: Vec<(usize, i64)>;
            (continuations, beam) = longer.into_iter().take(BEAM).unzip();
            hypotheses.extend(&continuations)?;
        }
    }

    /// Each token that takes `written` further into some word, with all that is then written.
    fn continuations(&self, written: &[u8]) -> BTreeMap<i64, Vec<u8>> {
        let texts = self.texts.iter().flatten();
        let mut found = BTreeMap::new();
        for rest in texts.filter_map(|text| text.strip_prefix(written)) {
            for (token, length) in self.vocabulary.beginnings(rest) {
                found.insert(token, [written, &rest[..length]].concat());
            }
        }
        found
    }
}

fn cases(spelling: &str) -> [Vec<u8>; 3] {
    let lower = spelling.to_lowercase();
    let mut letters = lower.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    let capitalised: String = first.chain(letters).collect();
    [spelling, &lower, &capitalised].map(|text| format!(" {text}").into_bytes())
}
