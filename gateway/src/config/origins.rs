//! The pages that may use a site key.

use anyhow::{Context, Result};
use url::Url;

const MAX_ORIGIN_BYTES: usize = 300;

pub enum Origins {
    Listed(Vec<Allowed>),
    /// The gateway's own pages, and pages on the developer's machine.
    Demo,
}

pub struct Allowed {
    origin: Url,
    is_wildcard: bool,
}

impl Origins {
    pub fn parse(texts: &[String]) -> Result<Self> {
        let parse = |(index, text): (usize, &String)| {
            Allowed::parse(text.trim()).with_context(|| {
                format!("origins[{index}] must be like https://example.com or https://*.example.com:8443")
            })
        };
        let allowed = texts.iter().enumerate().map(parse);
        allowed.collect::<Result<_>>().map(Self::Listed)
    }

    pub fn admit(&self, origin: &str, own_host: &str) -> Option<String> {
        let page = parse_origin(origin)?;
        let hostname = page.host_str()?;
        let is_allowed = match self {
            Self::Listed(allowed) => allowed.iter().any(|allowed| allowed.covers(&page)),
            Self::Demo => {
                page.authority() == own_host
                    || ["localhost", "127.0.0.1", "[::1]"].contains(&hostname)
            }
        };
        is_allowed.then(|| hostname.to_owned())
    }
}

impl Allowed {
    fn parse(text: &str) -> Option<Self> {
        Some(Self {
            origin: parse_origin(&text.replacen("://*.", "://", 1))?,
            is_wildcard: text.contains("://*."),
        })
    }

    fn covers(&self, page: &Url) -> bool {
        let hosts = page.host_str().zip(self.origin.host_str());
        let before = hosts.and_then(|(page, own)| page.strip_suffix(own));
        let fits = |before: &str| match self.is_wildcard {
            true => before.ends_with('.'),
            false => before.is_empty(),
        };
        page.scheme() == self.origin.scheme()
            && page.port() == self.origin.port()
            && before.is_some_and(fits)
    }
}

fn parse_origin(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    let is_bare = url.as_str().strip_suffix('/')? == url.origin().ascii_serialization();
    let host = url.host_str()?;
    let is_host = host
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_.:[]".contains(c));
    let is_web = ["http", "https"].contains(&url.scheme());
    (is_bare && is_host && is_web && url.as_str().len() <= MAX_ORIGIN_BYTES).then_some(url)
}
