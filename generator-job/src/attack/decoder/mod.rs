//! The ways to get words out of a judge of speech.

mod grammar;
mod greedy;
mod known_words;
mod vocabulary;

pub use greedy::Greedy;

use super::interface::{Decoder, Judge};
use crate::context::Context;

/// Gives a decoder if the spec asks for it, and it suits the design and the judge.
type Choose = fn(&Context, &dyn Judge) -> Option<Box<dyn Decoder>>;

/// The report keeps this order.
const DECODERS: &[Choose] = &[
    greedy::choose,
    known_words::choose,
    grammar::choose,
    vocabulary::choose,
];

pub fn all_for(context: &Context, judge: &dyn Judge) -> Vec<Box<dyn Decoder>> {
    let chosen = DECODERS.iter().filter_map(|choose| choose(context, judge));
    chosen.collect()
}
