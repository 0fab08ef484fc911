//! Generates `docs/reference/` from the code. Each test fails when its page is stale, and rewrites
//! it under `make docs`.

mod chart_values;
mod fields;
mod flags;
mod metrics;
mod rendering;
mod routes;
mod schema;
