//! Challenges telephone calls. `rsipstack` parses SIP and runs its transactions; `docs/telephone.md`
//! has the call flows.

mod call;
mod dialog;
mod keypad;
mod media;
#[path = "addresses.rs"]
mod policy;
#[path = "../flow/keying.rs"]
mod quiz;
mod sdp;
#[path = "server.rs"]
mod switchboard;
mod transport;
mod wire;

pub use policy::Policy;
pub use switchboard::Switchboard;

use std::net::{IpAddr, SocketAddr};
use std::ops::RangeInclusive;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Telephone, if the manifest has spec.gateway.sip")]
pub struct SipFlags {
    /// Where to take SIP, over UDP and TCP
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:5060")]
    pub sip_listen: SocketAddr,

    /// The address that peers reach this replica at [default: the one that routes to them]
    #[arg(long, value_name = "IP")]
    pub sip_advertise: Option<IpAddr>,

    /// The UDP ports for audio. Each call takes an even one
    #[arg(long, value_name = "FIRST-LAST", default_value = "20000-29999", value_parser = ports)]
    pub rtp_ports: RangeInclusive<u16>,
}

fn ports(text: &str) -> Result<RangeInclusive<u16>, &'static str> {
    let range = text.split_once('-');
    let range = range.and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?));
    (range.filter(|range| *range.start() > 0 && range.start() < range.end()))
        .ok_or("expected two ports in rising order, such as 20000-29999")
}

/// How a call ended, as the `calls` metric names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Allowed,
    Denied,
    Passed,
    Failed,
    HungUp,
    /// The caller passed, and the peer would not transfer them.
    NotTransferred,
    /// The call asked for something that the gateway does not do, or may not.
    Unacceptable,
    /// Too many calls, no clip, or the gateway is stopping.
    Unavailable,
}

impl Ending {
    pub const NAMES: [(Self, &str); 8] = [
        (Self::Allowed, "allowed"),
        (Self::Denied, "denied"),
        (Self::Passed, "passed"),
        (Self::Failed, "failed"),
        (Self::HungUp, "hung_up"),
        (Self::NotTransferred, "not_transferred"),
        (Self::Unacceptable, "unacceptable"),
        (Self::Unavailable, "unavailable"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }
}
