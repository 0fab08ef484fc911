//! Planning through its public interface, with no cluster.

mod closed_loop;
mod dependencies;
mod one_machine;
mod stocking;
mod world;
