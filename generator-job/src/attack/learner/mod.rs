//! The judges that learn a row of words from clips that the attacker made. Each writes the words
//! that it finds, a line each. The design then does the arithmetic or the count.

mod bands;
mod bot;
mod example;
mod network;

pub use example::Example;

use anyhow::Result;
use captchapool_crds::spec::Solver;
use captchapool_pool::{BOT_JUDGE, NETWORK_JUDGE};

use super::interface::Judge;
use super::judges::JudgeEntry;
use super::words::WordGrammar;
use crate::failure;

type Train = fn(&[Example], &WordGrammar) -> Result<Box<dyn Judge>>;

const LEARNERS: &[(Solver, &str, Train)] = &[
    (Solver::Bot, BOT_JUDGE, bot::train),
    (Solver::Network, NETWORK_JUDGE, network::train),
];

/// Trains those among `solvers`. The examples are made once, and only if one needs them.
pub fn train(
    solvers: &[Solver],
    make_examples: impl Fn() -> Result<(Vec<Example>, WordGrammar)>,
) -> Vec<JudgeEntry> {
    let made = std::cell::LazyCell::new(make_examples);
    let entry = |(_, name, train): &(Solver, &str, Train)| {
        let made = made.as_ref().map_err(failure::copy);
        let judge = made.and_then(|(examples, grammar)| train(examples, grammar));
        JudgeEntry::new(*name, judge).on_rung(Some(3))
    };
    let wanted = LEARNERS
        .iter()
        .filter(|(solver, ..)| solvers.contains(solver));
    wanted.map(entry).collect()
}
