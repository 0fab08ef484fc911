//! Telephone calls on the wire. `rsipstack` parses SIP and runs its transactions;
//! `docs/telephone.md` has the call flows.

mod addresses;
mod call;
mod dialog;
mod invite;
mod keypad;
mod media;
mod sdp;
mod server;
mod transport;
mod wire;

pub use server::SipServer;
