//! Who may send calls, who is challenged, and where a caller goes next. Pure.

use std::net::IpAddr;

use anyhow::Result;
use captchapool_crds::spec::{self, Sip};
use ipnet::IpNet;
use rsipstack::sip::{Header, HeadersExt, Request};

use crate::settings::network;

const MAX_USER_BYTES: usize = 64;
const MAX_IDENTITIES: usize = 4;
/// What is longer is cut, so that matching it against the lists stays cheap.
const MAX_CALLER_CHARS: usize = 256;

pub struct Policy {
    pub spec: Sip,
    peers: Vec<Peer>,
}

#[derive(Clone, PartialEq)]
pub struct Peer {
    signalling: IpNet,
    media: Vec<IpNet>,
}

#[derive(Debug, PartialEq)]
pub enum Screening {
    Forward,
    Reject,
    Challenge,
}

impl Peer {
    pub fn signals_over_ipv4(&self) -> bool {
        self.signalling.addr().is_ipv4()
    }

    pub fn may_get_media_at(&self, address: IpAddr) -> bool {
        let address = address.to_canonical();
        let is_one_host = !address.is_multicast() && !address.is_unspecified();
        is_one_host && self.media.iter().any(|net| net.contains(&address))
    }
}

impl Policy {
    pub fn new(spec: &Sip) -> Result<Self> {
        let peer = |peer: &spec::Peer| {
            let signalling = network("the SIP peer", &peer.address)?;
            let media = peer
                .media
                .iter()
                .map(|text| network("the media address", text));
            let mut media: Vec<IpNet> = media.collect::<Result<_>>()?;
            media.extend(media.is_empty().then_some(signalling));
            Ok(Peer { signalling, media })
        };
        Ok(Self {
            peers: spec.peers.iter().map(peer).collect::<Result<_>>()?,
            spec: spec.clone(),
        })
    }

    /// Of peers whose networks overlap, the narrowest.
    pub fn peer(&self, address: IpAddr) -> Option<&Peer> {
        let has_it = |peer: &&Peer| peer.signalling.contains(&address.to_canonical());
        self.peers
            .iter()
            .filter(has_it)
            .max_by_key(|peer| peer.signalling.prefix_len())
    }

    /// A caller writes their own `From`, so an identity that the peer asserts comes first.
    pub fn screen(&self, invite: &Request) -> Screening {
        let is_asserted = |header: &&Header| matches!(header, Header::PAssertedIdentity(_));
        let asserted = || invite.headers.iter().filter(is_asserted).map(Header::value);
        let from = invite.from_header().map_or("", |from| from.value());
        let is_on = |list: &[String], header| {
            let (user, host) = caller(header);
            list.iter().any(|pattern| {
                let (user_pattern, host_pattern) =
                    pattern.split_once('@').unwrap_or((pattern, "*"));
                is_like(user_pattern, &user) && is_like(host_pattern, &host)
            })
        };
        let identity = asserted().next().unwrap_or(from);
        // A peer may assert both a SIP address and a number, in one header or in two.
        let each = asserted().flat_map(|value| value.split_inclusive('>'));
        let mut names = [identity, from]
            .into_iter()
            .chain(each.take(MAX_IDENTITIES));
        if names.any(|name| is_on(&self.spec.deny, name)) {
            Screening::Reject
        } else if is_on(&self.spec.allow, identity) {
            Screening::Forward
        } else {
            Screening::Challenge
        }
    }

    /// `None` if the user who was called is needed, and could not safely stand in a header.
    pub fn destination(&self, invite: &Request) -> Option<String> {
        let template = &self.spec.forward_to;
        // The parser takes the number for a host in `tel:+4420` and in `sip:+4420;npdi@host`.
        let host = invite.uri.host().to_string();
        let is_number = host
            .chars()
            .all(|c| c.is_ascii_digit() || "+-*#".contains(c));
        let user = invite.uri.user().or(is_number.then_some(&host));
        let user = user.unwrap_or_default().replace('#', "%23");
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-+._*%".contains(c);
        let is_safe = (1..=MAX_USER_BYTES).contains(&user.len()) && user.chars().all(is_plain);
        (is_safe || !template.contains("{user}")).then(|| template.replace("{user}", &user))
    }
}

/// The user and the host in a header such as `"Ann" <sip:+4420;x=y@example.com:5060>;tag=1`.
fn caller(header: &str) -> (String, String) {
    // A display name is the caller's own text, and may look like an address.
    let (mut is_quoted, mut is_escaped) = (false, false);
    let opening = header.find(|c| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == '<' && !is_quoted
    });
    let uri = header[opening.map_or(0, |at| at + 1)..].split('>').next();
    let address = uri
        .and_then(|uri| uri.split_once(':'))
        .map_or("", |(_, rest)| rest);
    let address: String = address.chars().take(MAX_CALLER_CHARS).collect();
    let (user, host) = address.split_once('@').unwrap_or((&address, ""));
    let bare = |text: &str| {
        text.split([';', '?', ':'])
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    let user = format!("={}", bare(user).replace('+', "%2B").replace('&', "%26"));
    let user = url::form_urlencoded::parse(user.as_bytes()).map(|(_, user)| user);
    let host = match host.strip_prefix('[') {
        Some(literal) => literal.split(']').next().unwrap_or_default().to_owned(),
        None => bare(host),
    };
    (user.collect(), host)
}

/// Whatever the case. `*` stands for any characters.
fn is_like(pattern: &str, text: &str) -> bool {
    let (pattern, text) = (pattern.to_ascii_lowercase(), text.to_ascii_lowercase());
    let Some((head, rest)) = pattern.split_once('*') else {
        return pattern == text;
    };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text
        .strip_prefix(head)
        .and_then(|text| text.strip_suffix(tail));
    let after = |text, part| str::split_once(text, part).map(|(_, after)| after);
    inner
        .and_then(|inner| middle.split('*').try_fold(inner, after))
        .is_some()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn policy() -> Policy {
        let spec = json!({
            "peers": [{"address": "10.0.0.0/8"}, {"address": "10.0.0.1", "media": ["10.9.0.0/16"]}],
            "forwardTo": "sip:{user}@pbx",
            "allow": ["+44*", "*@*.example.com"],
            "deny": ["+44900*"],
        });
        Policy::new(&serde_json::from_value(spec).unwrap()).unwrap()
    }

    fn invite(called: &str, headers: &str) -> Request {
        let text = format!("INVITE sip:{called}@gw SIP/2.0\r\n{headers}\r\n\r\n");
        text.as_str().try_into().unwrap()
    }

    #[test]
    fn the_deny_list_comes_first_and_a_display_name_counts_for_nothing() {
        for (headers, screening) in [
            ("From: <sip:+4420@x>;tag=1", Screening::Forward),
            ("f: sip:ann@Desk.Example.com:5060;tag=1", Screening::Forward),
            ("From: <tel:+449001;phone-context=x>", Screening::Reject),
            ("From: <sip:%2B44%3900@a.example.com>", Screening::Reject),
            (
                r#"From: "\" <sip:+4420@x>" <sip:1@x>"#,
                Screening::Challenge,
            ),
            ("From: <sip:a@b.example.com.evil>", Screening::Challenge),
            (
                "From: <sip:1@x>\r\nP-Asserted-Identity: <sip:1@x>, <tel:+449001>",
                Screening::Reject,
            ),
            (
                "From: <sip:+4420@x>\r\nP-Asserted-Identity: <sip:1@x>",
                Screening::Challenge,
            ),
        ] {
            assert_eq!(
                policy().screen(&invite("1", headers)),
                screening,
                "{headers}"
            );
        }
    }

    #[test]
    fn a_peer_gets_media_only_where_it_is_allowed() {
        let may = |peer: &str, at: &str| {
            let policy = policy();
            let peer = policy.peer(peer.parse().unwrap());
            peer.is_some_and(|peer| peer.may_get_media_at(at.parse().unwrap()))
        };
        assert!(may("10.0.0.1", "10.9.1.1") && may("::ffff:10.0.0.2", "10.1.1.1"));
        assert!(!may("10.0.0.1", "10.0.0.1") && !may("11.0.0.1", "11.0.0.1"));
    }

    #[test]
    fn the_called_user_cannot_add_to_the_destination() {
        let to = |called| policy().destination(&invite(called, "From: <sip:1@x>"));
        assert_eq!(to("+4420;npdi").as_deref(), Some("sip:+4420@pbx"));
        assert_eq!(to("a>,<b"), None);
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn a_star_stands_for_any_run_of_characters(parts: [String; 3], header in "[\"<>@:;%\\\\\\[é a-c]{0,24}") {
            let [a, b, c] = parts.map(|part| part.replace('*', ""));
            let text = format!("{a}-{b}{c}");
            prop_assert!(is_like(&[&a[..], &b, &c].join("*"), &text));
            prop_assert!(!is_like(&(text.clone() + "*x"), &text));
            prop_assert!(caller(&header).1.len() <= header.len());
        }
    }
}
