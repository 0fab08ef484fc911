//! Imports run one way in every crate: no ring between files, and none between sibling folders.
//!
//! The sources are parsed and not compiled, so only paths count. A method that is called on a value
//! of another file's type is not seen unless the type is named.

mod examples;
mod modules;
mod paths;
mod resolve;
mod rings;
