//! Which callers are sent on at once, which are rejected, and which are challenged. Pure.

use captchapool_crds::spec::Sip;

#[derive(Debug, PartialEq)]
pub enum Screening {
    Forward,
    Reject,
    Challenge,
}

pub struct Address {
    pub user: String,
    pub host: String,
}

pub struct Caller {
    /// The address that the peer asserts, or else the one that the caller gives.
    pub identity: Address,
    /// All else that the call names them by.
    pub aliases: Vec<Address>,
}

/// Any of a caller's addresses can get them rejected, and only the most trusted can get them by.
pub fn screen(spec: &Sip, caller: &Caller) -> Screening {
    let mut addresses = [&caller.identity].into_iter().chain(&caller.aliases);
    if addresses.any(|address| is_on(&spec.deny, address)) {
        Screening::Reject
    } else if is_on(&spec.allow, &caller.identity) {
        Screening::Forward
    } else {
        Screening::Challenge
    }
}

fn is_on(list: &[String], address: &Address) -> bool {
    list.iter().any(|pattern| {
        let (user, host) = pattern.split_once('@').unwrap_or((pattern, "*"));
        is_like(user, &address.user) && is_like(host, &address.host)
    })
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

    use super::*;

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn a_star_stands_for_any_run_of_characters(parts: [String; 3]) {
            let [a, b, c] = parts.map(|part| part.replace('*', ""));
            let text = format!("{a}-{b}{c}");
            prop_assert!(is_like(&[&a[..], &b, &c].join("*"), &text));
            prop_assert!(!is_like(&(text.clone() + "*x"), &text));
        }
    }
}
