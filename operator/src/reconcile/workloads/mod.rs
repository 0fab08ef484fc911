//! Keeps a pool's gateway and listener deployed, or removed.

mod converge;
pub mod gateway;
pub mod listener;
