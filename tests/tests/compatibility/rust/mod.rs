//! The libraries' public items, read from their source.

mod listing;
mod members;
mod resolve;
mod signature;
mod source;
mod tests;
