//! The designs. Each one whose clips are a row of words, sounds or tiles from a small vocabulary
//! owns its script, its instructions, its answer matching, and the last step of the solvers that
//! attack it. `docs/designs.md` describes them.

mod characters;
mod counting;
mod digits;
mod grid;
mod guessing;
mod math;
mod question;
mod rules;
mod table;
mod words;

pub use grid::TILES;
pub use guessing::{blind_guess, rounds};
pub use question::{Piece, Question, Script};
pub use rules::Rules;
pub(crate) use table::first_format;
pub use table::{Medium, Traits, rules, traits};
pub use words::spoken_name;
