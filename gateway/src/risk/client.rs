//! Who is asking.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use ipnet::IpNet;

use crate::id::Id;
use crate::seal::Sealer;

/// An IPv4 address, or an IPv6 /64, which is what one subscriber is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Client(IpAddr);

impl Client {
    /// `forwarded` is the X-Forwarded-For hops, nearest first. Each is believed only if the one that
    /// wrote it is trusted.
    pub fn identify<'a>(
        peer: IpAddr,
        mut forwarded: impl Iterator<Item = &'a str>,
        trusted: &[IpNet],
    ) -> Self {
        let mut address = peer;
        while is_trusted(address, trusted)
            && let Some(hop) = forwarded.next().and_then(parse_hop)
        {
            address = hop;
        }
        Self::at(address)
    }

    pub fn at(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(full) => Ipv6Addr::from_bits(full.to_bits() >> 64 << 64).into(),
            v4 => v4,
        })
    }

    /// What the state knows it by, which does not give its address away.
    pub fn tag(self, sealer: &Sealer) -> Id {
        sealer.tag(&match self.0 {
            IpAddr::V4(v4) => v4.to_ipv6_mapped().octets(),
            IpAddr::V6(v6) => v6.octets(),
        })
    }
}

pub fn is_trusted(address: IpAddr, proxies: &[IpNet]) -> bool {
    let address = address.to_canonical();
    proxies.iter().any(|network| network.contains(&address))
}

/// Some load balancers add the port.
fn parse_hop(text: &str) -> Option<IpAddr> {
    let text = text.trim();
    let with_port = text.parse::<SocketAddr>().map(|socket| socket.ip());
    with_port
        .or_else(|_| text.trim_matches(['[', ']']).parse())
        .ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn identify(peer: &str, header: &str) -> Client {
        let trusted = ["10.0.0.0/8".parse().unwrap()];
        Client::identify(peer.parse().unwrap(), header.rsplit(','), &trusted)
    }

    #[test]
    fn the_client_is_the_nearest_hop_that_is_not_a_trusted_proxy() {
        for (peer, header, client) in [
            ("192.0.2.1", "198.51.100.1", "192.0.2.1"),
            ("::ffff:10.0.0.1", "192.0.2.1:4711, 10.0.0.2", "192.0.2.1"),
            ("10.0.0.1", "[2001:db8:0:1:a:b:c:d]:443", "2001:db8:0:1::"),
            ("10.0.0.1", "192.0.2.1, unknown", "10.0.0.1"),
            ("10.0.0.1", "", "10.0.0.1"),
        ] {
            assert_eq!(identify(peer, header), Client(client.parse().unwrap()));
        }
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn nothing_that_a_client_sends_changes_who_it_is(forged in "[0-9a-f.:, \\[\\]]{0,40}") {
            let client = identify("10.0.0.1", &format!("{forged}, 192.0.2.1"));
            prop_assert_eq!(client, identify("192.0.2.1", &forged));
        }
    }
}
