//! Holds the pages of `docs/reference/` to the code. `tests/tests/reference/` writes most of them.

pub mod markdown;
pub mod page;
pub mod series;
