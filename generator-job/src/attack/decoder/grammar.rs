//! What an attacker who has read this code can do to a transcript: make it the nearest sentence that
//! the synthesiser could have spoken.

use std::sync::LazyLock;

use anyhow::Result;
use captchapool_pool::design::Medium;
use captchapool_pool::words;

use crate::attack::interface::{Decoder, Judge, Query};
use crate::context::Context;
use crate::source::sentence;

/// A recogniser that has been fooled can run on and on, and no sentence is half this long.
const MAX_WORDS: usize = 24;
const MAX_WORD_CHARS: usize = 32;

/// A wrong word costs from 0 to 1, by the share of its letters that differ.
const EXTRA_WORD_COST: f64 = 0.6;
const MISSING_WORD_COST: f64 = 1.0;
const JOINING_COST: f64 = 0.1;

static PATTERNS: LazyLock<Vec<Vec<Vec<String>>>> = LazyLock::new(sentence::patterns);

pub fn choose(context: &Context, _: &dyn Judge) -> Option<Box<dyn Decoder>> {
    let spec = &context.spec;
    let is_sentence = Medium::of(spec.challenge.design) == Medium::Sentence;
    // A pack has too many patterns to try one by one, and the search does better.
    let has_patterns = is_sentence && spec.is_first_edition();
    (has_patterns && spec.evaluation.snap_to_grammar).then(|| Box::new(Grammar) as _)
}

struct Grammar;

impl Decoder for Grammar {
    fn suffix(&self) -> &'static str {
        "+grammar"
    }

    fn rung(&self) -> u8 {
        2
    }

    /// A corpus's sentences are not of the grammar, and snapping could only do harm.
    fn applies_to(&self, answer: &str) -> bool {
        snap(answer) == answer
    }

    fn decode(&self, query: &Query) -> Result<Vec<String>> {
        Ok(query.texts()?.iter().map(|text| snap(text)).collect())
    }
}

#[derive(Clone)]
struct Reading {
    cost: f64,
    words: Vec<&'static str>,
}

impl Reading {
    fn and(&self, cost: f64, word: Option<&'static str>) -> Self {
        Self {
            cost: self.cost + cost,
            words: self.words.iter().copied().chain(word).collect(),
        }
    }
}

fn snap(heard: &str) -> String {
    let cut = |word: &String| word.chars().take(MAX_WORD_CHARS).collect();
    let heard: Vec<String> = words(heard).iter().take(MAX_WORDS).map(cut).collect();
    let readings = PATTERNS.iter().filter_map(|slots| align(&heard, slots));
    cheapest(readings).map_or(String::new(), |reading| reading.words.join(" "))
}

/// Edit distance, in which a slot may also take two heard words, as in "sun flower".
fn align(heard: &[String], slots: &'static [Vec<String>]) -> Option<Reading> {
    let skipping = |count: usize| Reading {
        cost: count as f64 * EXTRA_WORD_COST,
        words: Vec::new(),
    };
    // The best reading of the slots so far, for each number of heard words.
    let mut before: Vec<Reading> = (0..=heard.len()).map(skipping).collect();
    for slot in slots {
        let mut row: Vec<Reading> = Vec::new();
        for end in 0..=heard.len() {
            let taking = |count: usize| {
                let start = end.checked_sub(count)?;
                let (cost, word) = nearest(&heard[start..end].concat(), slot)?;
                let extra = [MISSING_WORD_COST - 1.0, 0.0, JOINING_COST][count];
                Some(before[start].and(cost + extra, Some(word)))
            };
            let skipped = row.last().map(|last| last.and(EXTRA_WORD_COST, None));
            row.push(cheapest((0..=2).filter_map(taking).chain(skipped))?);
        }
        before = row;
    }
    before.pop()
}

fn nearest(heard: &str, slot: &'static [String]) -> Option<(f64, &'static str)> {
    let cost = |word: &'static String| (1.0 - strsim::normalized_levenshtein(heard, word), &**word);
    slot.iter().map(cost).min_by(|a, b| a.0.total_cmp(&b.0))
}

fn cheapest(readings: impl Iterator<Item = Reading>) -> Option<Reading> {
    readings.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;

    proptest! {
        #![proptest_config(captchapool_tests::seeded(24))]

        #[test]
        fn a_sentence_survives_a_stray_word_and_a_split_one(seed: u64) {
            let spoken = sentence::draw(&mut ChaCha8Rng::seed_from_u64(seed));
            prop_assert_eq!(snap(&spoken), &*spoken);
            let (start, end) = spoken.split_at(spoken.len() - 2);
            prop_assert_eq!(snap(&format!("Uh, {start} {end}.")), spoken);
        }

        #[test]
        fn any_text_becomes_a_sentence_of_the_grammar(text in "\\PC{0,80}") {
            let snapped = snap(&text);
            prop_assert!((6..=9).contains(&snapped.split(' ').count()));
            prop_assert_eq!(snap(&snapped), snapped);
        }
    }

    #[test]
    fn a_misheard_word_and_a_lost_plural_are_mended() {
        let word = |slot: usize| PATTERNS[0][slot][0].as_str();
        let spoken = [0, 1, 2, 3, 4, 5].map(word).join(" ");
        let heard = spoken.replacen("eleven", "elevon", 1);
        assert_ne!(heard, spoken);
        assert_eq!(snap(heard.trim_end_matches('s')), spoken);
    }
}
