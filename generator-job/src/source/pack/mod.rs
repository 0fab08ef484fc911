//! A language pack: the words, patterns and voices of edition 2's sentences.

mod automaton;
mod file;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use captchapool_crds::CaptchaPoolSpec;
use rand::Rng;
use rand::seq::IndexedRandom;

pub use automaton::{Automaton, Step};
use file::PackFile;

/// Shorter words, such as "the", may come twice in a sentence.
const SHORTEST_UNREPEATED: usize = 4;
const MOST_DRAWS: usize = 1000;

pub struct Pack {
    pub automaton: Automaton,
    /// For each espeak-ng voice, the Kokoro voices that it reads for.
    pub accents: BTreeMap<String, Vec<String>>,
    /// For a word, the others that sound the same.
    pub homophones: BTreeMap<String, Vec<String>>,
    joins: Vec<(String, String)>,
}

impl Pack {
    /// `None` in the first edition, whose sentences are in [`super::sentence`].
    pub fn of(spec: &CaptchaPoolSpec) -> Result<Option<Self>> {
        (!spec.is_first_edition()).then(Self::english).transpose()
    }

    pub fn english() -> Result<Self> {
        let pack = include_str!("../../../packs/en/pack.yaml");
        let homophones = include_str!("../../../packs/en/homophones.txt");
        Self::parse(pack, homophones).context("the English pack is not usable")
    }

    /// Each line of `homophones` is a word, and then those that sound like it.
    fn parse(pack: &str, homophones: &str) -> Result<Self> {
        let file: PackFile = serde_saphyr::from_str(pack)?;
        let split = |(name, list): (&str, &str)| {
            let list = list.split_whitespace().map(String::from);
            (name.to_owned(), list.collect())
        };
        let lines = homophones.lines().filter(|line| !line.starts_with('#'));
        let accents = file.accents.iter();
        Ok(Self {
            automaton: Automaton::of(&file)?,
            accents: accents.map(|(name, list)| split((name, list))).collect(),
            homophones: lines
                .filter_map(|line| line.split_once(' '))
                .map(split)
                .collect(),
            joins: file.joins,
        })
    }

    pub fn vocabulary(&self) -> Vec<String> {
        let words = self.automaton.slots.iter().flat_map(|slot| &slot.words);
        BTreeSet::from_iter(words).into_iter().cloned().collect()
    }

    /// Lower-case words with single spaces.
    pub fn draw(&self, rng: &mut impl Rng) -> Result<String> {
        let mut draws = (0..MOST_DRAWS).filter_map(|_| self.walk(rng));
        let words = draws.find(|words| self.is_clear(words));
        Ok(words
            .context("the pack's sentences all repeat a word or run two together")?
            .join(" "))
    }

    fn walk(&self, rng: &mut impl Rng) -> Option<Vec<&str>> {
        let (mut words, mut steps) = (Vec::new(), &self.automaton.start);
        while let Some(slot) = steps.choose_weighted(rng, |step| step.chance).ok()?.slot {
            let slot = &self.automaton.slots[slot];
            words.push(slot.words.choose(rng)?.as_str());
            steps = &slot.next;
        }
        Some(words)
    }

    fn is_clear(&self, words: &[&str]) -> bool {
        let repeats = |(at, word): (usize, &&str)| {
            word.len() >= SHORTEST_UNREPEATED && words[..at].contains(word)
        };
        let runs_together = |pair: &[&str]| {
            let mut joins = self.joins.iter();
            joins.any(|(end, start)| pair[0].ends_with(end) && pair[1].starts_with(start))
        };
        !words.iter().enumerate().any(repeats) && !words.windows(2).any(runs_together)
    }
}

#[cfg(test)]
mod tests;
