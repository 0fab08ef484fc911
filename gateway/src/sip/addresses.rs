//! Reads who is calling from an INVITE, and writes where they go next. Pure.

use rsipstack::sip::{Header, HeadersExt, Request};

use crate::risk::screening::{Address, Caller};

const MAX_USER_BYTES: usize = 64;
const MAX_IDENTITIES: usize = 4;
/// What is longer is cut, so that matching it against the lists stays cheap.
const MAX_CALLER_CHARS: usize = 256;

/// A caller writes their own `From`, so an identity that the peer asserts comes first.
pub fn caller(invite: &Request) -> Caller {
    let is_asserted = |header: &&Header| matches!(header, Header::PAssertedIdentity(_));
    let asserted = || invite.headers.iter().filter(is_asserted).map(Header::value);
    let from = invite.from_header().map_or("", |from| from.value());
    // A peer may assert both a SIP address and a number, in one header or in two.
    let each = asserted().flat_map(|value| value.split_inclusive('>'));
    let aliases = [from].into_iter().chain(each.take(MAX_IDENTITIES));
    Caller {
        identity: address(asserted().next().unwrap_or(from)),
        aliases: aliases.map(address).collect(),
    }
}

/// `None` if the user who was called is needed, and could not safely stand in a header.
pub fn destination(template: &str, invite: &Request) -> Option<String> {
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

/// The user and the host in a header such as `"Ann" <sip:+4420;x=y@example.com:5060>;tag=1`.
fn address(header: &str) -> Address {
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
    Address {
        user: user.collect(),
        host,
    }
}

#[cfg(test)]
mod tests {
    use captchapool_crds::spec::Sip;
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::risk::screening::{Screening, screen};

    fn spec() -> Sip {
        let spec = json!({
            "peers": [{"address": "10.0.0.0/8"}],
            "forwardTo": "sip:{user}@pbx",
            "allow": ["+44*", "*@*.example.com"],
            "deny": ["+44900*"],
        });
        serde_json::from_value(spec).unwrap()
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
                screen(&spec(), &caller(&invite("1", headers))),
                screening,
                "{headers}"
            );
        }
    }

    #[test]
    fn the_called_user_cannot_add_to_the_destination() {
        let to = |called| destination(&spec().forward_to, &invite(called, "From: <sip:1@x>"));
        assert_eq!(to("+4420;npdi").as_deref(), Some("sip:+4420@pbx"));
        assert_eq!(to("a>,<b"), None);
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn any_header_gives_an_address(header in "[\"<>@:;%\\\\\\[é a-c]{0,24}") {
            prop_assert!(address(&header).host.len() <= header.len());
        }
    }
}
