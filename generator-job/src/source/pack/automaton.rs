//! A pack's phrases as an automaton over words, which the synthesiser walks and an attacker searches.

use anyhow::{Result, ensure};

use super::file::PackFile;

/// Deeper than this, a phrase is taken to contain itself.
const MOST_DEPTH: usize = 16;
const MOST_SYMBOLS: usize = 100_000;

pub struct Automaton {
    pub start: Vec<Step>,
    /// A slot leads only to slots before it.
    pub slots: Vec<Slot>,
}

/// One place in a sentence. Its words are equally likely.
#[derive(PartialEq)]
pub struct Slot {
    pub next: Vec<Step>,
    pub words: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Step {
    /// `None` ends the sentence.
    pub slot: Option<usize>,
    pub chance: f64,
}

impl Automaton {
    pub(super) fn of(file: &PackFile) -> Result<Self> {
        let mut builder = Builder {
            file,
            slots: Vec::new(),
            symbols: 0,
        };
        let start = builder.symbol("<sentence>", None, certainly(None), 0)?;
        let slots = builder.slots;
        Ok(Self { start, slots })
    }
}

/// It works from the end of a sentence, so that patterns which end alike share their slots.
struct Builder<'a> {
    file: &'a PackFile,
    slots: Vec<Slot>,
    symbols: usize,
}

impl Builder<'_> {
    /// The steps into `symbol`, which leads on to `after`. `given` is the form of its phrase.
    fn symbol(
        &mut self,
        symbol: &str,
        given: Option<&str>,
        after: Vec<Step>,
        depth: usize,
    ) -> Result<Vec<Step>> {
        self.symbols += 1;
        ensure!(
            depth <= MOST_DEPTH,
            "{symbol} is over {MOST_DEPTH} phrases deep"
        );
        ensure!(
            self.symbols <= MOST_SYMBOLS,
            "the phrases expand to over {MOST_SYMBOLS} parts"
        );
        let Some(inner) = symbol
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'))
        else {
            return Ok(self.slot(vec![symbol.to_owned()], after));
        };
        let (name, form) = match inner.split_once(':') {
            Some((name, "*")) => (name, given),
            Some((name, form)) => (name, Some(form)),
            None => (inner, None),
        };
        let Some(patterns) = self.file.phrases.get(name) else {
            return Ok(self.slot(self.file.words(name, form)?, after));
        };
        ensure!(!patterns.is_empty(), "the phrase {name} has no pattern");
        let mut steps: Vec<Step> = Vec::new();
        for pattern in patterns {
            let mut next = after.clone();
            for symbol in pattern.split_whitespace().rev() {
                next = self.symbol(symbol, form, next, depth + 1)?;
            }
            for Step { slot, chance } in next {
                let chance = chance / patterns.len() as f64;
                match steps.iter_mut().find(|step| step.slot == slot) {
                    Some(step) => step.chance += chance,
                    None => steps.push(Step { slot, chance }),
                }
            }
        }
        Ok(steps)
    }

    fn slot(&mut self, words: Vec<String>, next: Vec<Step>) -> Vec<Step> {
        let slot = Slot { next, words };
        let known = self.slots.iter().position(|known| *known == slot);
        certainly(known.or_else(|| {
            self.slots.push(slot);
            Some(self.slots.len() - 1)
        }))
    }
}

fn certainly(slot: Option<usize>) -> Vec<Step> {
    vec![Step { slot, chance: 1.0 }]
}
