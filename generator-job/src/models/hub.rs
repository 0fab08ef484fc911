//! Downloads from the Hugging Face hub.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use reqwest::blocking::{Client, Response};
use reqwest::redirect::Policy;
use reqwest::{Method, StatusCode};

use super::cache;
use crate::failure::refusal;

const ATTEMPTS: u32 = 3;

/// The file that marks a Moonshine, as `config.json` marks every other model.
pub const MOONSHINE_TOKENIZER: &str = "tokenizer.bin";

pub struct Hub<'a> {
    endpoint: &'a str,
    token: Option<&'a str>,
    client: Client,
}

impl<'a> Hub<'a> {
    pub fn new(endpoint: &'a str, token: Option<&'a str>) -> Result<Self> {
        let client = Self::client(Policy::default())?;
        Ok(Self {
            endpoint,
            token,
            client,
        })
    }

    pub fn main_commit(&self, name: &str) -> Result<String> {
        let commit_of = |file| self.header(name, "main", file, "x-repo-commit");
        let commit = match commit_of("config.json")? {
            None => commit_of(MOONSHINE_TOKENIZER)?,
            found => found,
        };
        let commit = commit.filter(|commit| is_hex(commit, 40));
        commit.ok_or_else(|| {
            refusal(format!(
                "{} has no model {name}; if it is private, set HF_TOKEN",
                self.endpoint
            ))
        })
    }

    /// A file without a pinned checksum is held to the one that the hub gives for large files.
    pub fn download(
        &self,
        name: &str,
        commit: &str,
        file: &str,
        pinned: Option<&str>,
        to: &Path,
    ) -> Result<bool> {
        let checksum = match pinned {
            Some(pinned) => Some(pinned.to_owned()),
            None => self
                .header(name, commit, file, "x-linked-etag")?
                .filter(|tag| is_hex(tag, 64)),
        };
        let mut attempt = 1;
        loop {
            let result = cache::fill(to, checksum.as_deref(), |to| {
                let response = self.request(&self.client, Method::GET, name, commit, file)?;
                Ok(response
                    .map(|mut body| body.copy_to(to))
                    .transpose()?
                    .is_some())
            });
            match result {
                Err(error) if attempt < ATTEMPTS => tracing::warn!("retrying {file}: {error:#}"),
                result => return result,
            }
            std::thread::sleep(Duration::from_secs(attempt.into()));
            attempt += 1;
        }
    }

    /// The hub's own headers are on its redirect, not on the file server's reply.
    fn header(&self, name: &str, commit: &str, file: &str, header: &str) -> Result<Option<String>> {
        let response = self.request(
            &Self::client(Policy::none())?,
            Method::HEAD,
            name,
            commit,
            file,
        )?;
        let value = response
            .as_ref()
            .and_then(|response| response.headers().get(header)?.to_str().ok());
        Ok(value.map(|value| value.trim_matches('"').to_owned()))
    }

    /// `None` if the hub has no such file, or none that this token may see.
    fn request(
        &self,
        client: &Client,
        method: Method,
        name: &str,
        commit: &str,
        file: &str,
    ) -> Result<Option<Response>> {
        let url = format!(
            "{}/{name}/resolve/{commit}/{file}",
            self.endpoint.trim_end_matches('/')
        );
        let mut request = client.request(method, url);
        if let Some(token) = self.token {
            request = request.bearer_auth(token);
        }
        let response = request.send().context("cannot reach the model hub")?;
        match response.status() {
            StatusCode::NOT_FOUND | StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Ok(None),
            _ => Ok(Some(response.error_for_status()?)),
        }
    }

    fn client(redirects: Policy) -> Result<Client> {
        let client = crate::http::client()
            .redirect(redirects)
            .connect_timeout(Duration::from_secs(15));
        // The blocking client applies this to each read, not to the whole download.
        Ok(client.timeout(Duration::from_secs(300)).build()?)
    }
}

fn is_hex(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
