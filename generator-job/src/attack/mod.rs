//! Attacks clips. A judge hears each clip under every clean-up, a decoder turns what the judge gives
//! into words, and the score counts the clips that those words solve.

mod attacker;
mod decoder;
mod interface;
mod judge;
pub mod learner;
mod score;
mod speech;
mod words;

pub use attacker::{Attack, Attacker, JudgeEntry};
pub use interface::{CleanUps, Judge};
pub use judge::shadow;
pub use speech::speech_attacker;
pub use words::{WordGrammar, spellings};
