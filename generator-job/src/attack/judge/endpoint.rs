//! A judge behind OpenAI's `POST /audio/transcriptions`, which many services offer.

use std::io::Read;
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use captchapool_audio::{SAMPLE_RATE_HZ, encode_wav, to_i16};
use captchapool_crds::spec::JudgeEndpoint;
use parking_lot::Mutex;
use reqwest::StatusCode;
use reqwest::blocking::multipart::{Form, Part};
use reqwest::blocking::{Client, Response};
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue, RETRY_AFTER};
use serde_json::Value;

use crate::attack::attacker::JudgeEntry;
use crate::attack::interface::Judge;
use crate::context::Context;
use crate::failure::refusal;
use crate::http;

const ATTEMPTS: u32 = 5;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const TIMEOUT: Duration = Duration::from_secs(60);
const MAX_REPLY_BYTES: u64 = 1 << 20;

pub fn judges(context: &Context) -> Vec<JudgeEntry> {
    let entry = |(index, spec): (usize, &JudgeEndpoint)| {
        let judge = Endpoint::connect(spec, index).map(|judge| Box::new(judge) as Box<dyn Judge>);
        JudgeEntry::new(format!("{} at {}", spec.model, spec.url), judge)
    };
    let endpoints = context.spec.evaluation.endpoints.iter();
    endpoints.enumerate().map(entry).collect()
}

struct Endpoint {
    client: Client,
    url: String,
    model: String,
    spacing: Duration,
    /// Shared by all workers, so that they keep to the rate together and all obey `Retry-After`.
    next_turn: Mutex<Instant>,
}

enum Failure {
    Final(Error),
    Passing(Error, Option<Duration>),
}

impl Endpoint {
    /// Sends a second of a tone first, so that no clip is retired for a service that is down.
    fn connect(spec: &JudgeEndpoint, index: usize) -> Result<Self> {
        let variable = JudgeEndpoint::key_variable(index);
        let mut headers = HeaderMap::new();
        match std::env::var(&variable) {
            Ok(key) => {
                let mut value = HeaderValue::try_from(format!("Bearer {}", key.trim()))
                    .map_err(|_| refusal(format!("{variable} is not usable in a header")))?;
                value.set_sensitive(true);
                headers.insert(AUTHORIZATION, value);
            }
            Err(_) if spec.api_key_secret_ref.is_none() => {}
            Err(_) => return Err(refusal(format!("it needs its API key in {variable}"))),
        }
        let endpoint = Self {
            // A redirect could lead to an address that the administrator has not allowed.
            client: (http::client().redirect(reqwest::redirect::Policy::none()))
                .default_headers(headers)
                .timeout(TIMEOUT)
                .build()?,
            url: format!("{}/audio/transcriptions", spec.url.trim_end_matches('/')),
            model: spec.model.clone(),
            spacing: Duration::from_secs(60) / spec.requests_per_minute.max(1),
            next_turn: Mutex::new(Instant::now()),
        };
        let tone = (0..SAMPLE_RATE_HZ).map(|n| 1000.0 * (n as f32 / 6.0).sin());
        endpoint.transcribe(&tone.collect::<Vec<_>>())?;
        Ok(endpoint)
    }

    fn transcribe(&self, wave: &[f32]) -> Result<String> {
        let wav = encode_wav(&to_i16(wave))?;
        let mut attempt = 0;
        loop {
            self.take_turn();
            attempt += 1;
            let (error, asked) = match self.send(wav.clone()) {
                Ok(text) => return Ok(text),
                Err(Failure::Final(error)) => return Err(error),
                Err(Failure::Passing(error, asked)) => (error, asked),
            };
            let wait = asked.unwrap_or(FIRST_BACKOFF * (1 << (attempt - 1)));
            if attempt == ATTEMPTS || wait > LONGEST_WAIT {
                return Err(error.context(format!("gave up on attempt {attempt}")));
            }
            let mut next_turn = self.next_turn.lock();
            *next_turn = (*next_turn).max(Instant::now() + wait);
        }
    }

    fn take_turn(&self) {
        loop {
            let mut next_turn = self.next_turn.lock();
            let Some(wait) = next_turn.checked_duration_since(Instant::now()) else {
                *next_turn = Instant::now() + self.spacing;
                return;
            };
            drop(next_turn);
            std::thread::sleep(wait);
        }
    }

    fn send(&self, wav: Vec<u8>) -> Result<String, Failure> {
        let passing = |error: Error| Failure::Passing(error, None);
        let file = Part::bytes(wav).file_name("clip.wav").mime_str("audio/wav");
        let form = Form::new()
            .text("model", self.model.clone())
            .text("language", "en")
            .text("response_format", "json")
            .part("file", file.map_err(|error| Failure::Final(error.into()))?);
        let request = self.client.post(&self.url).multipart(form);
        let response = request.send().map_err(|error| passing(error.into()))?;
        let (status, asked) = (response.status(), retry_after(&response));
        let mut body = Vec::new();
        (response.take(MAX_REPLY_BYTES).read_to_end(&mut body)).map_err(|e| passing(e.into()))?;
        let reply: Value = serde_json::from_slice(&body).unwrap_or_default();
        if status.is_success() {
            let problem =
                format!("its reply is not JSON with a `text`, within {MAX_REPLY_BYTES} bytes");
            let text = reply["text"].as_str().map(str::to_owned);
            return text.ok_or_else(|| Failure::Final(refusal(problem)));
        }

        // Only the code is quoted. Services put parts of the key, or of what they heard, in messages.
        let is_plain = |code: &&str| {
            code.len() <= 40 && code.bytes().all(|b| b.is_ascii_lowercase() || b == b'_')
        };
        let code = reply["error"]["code"].as_str().filter(is_plain);
        let detail = code.map_or(String::new(), |code| format!(" ({code})"));
        let problem = format!("it answered {status}{detail}");
        let may_pass = status.is_server_error()
            || status == StatusCode::REQUEST_TIMEOUT
            || (status == StatusCode::TOO_MANY_REQUESTS && code != Some("insufficient_quota"));
        Err(if may_pass {
            Failure::Passing(anyhow!(problem), asked)
        } else {
            Failure::Final(refusal(problem))
        })
    }
}

impl Judge for Endpoint {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        waves.iter().map(|wave| self.transcribe(wave)).collect()
    }

    fn is_outside(&self) -> bool {
        true
    }
}

fn retry_after(response: &Response) -> Option<Duration> {
    let seconds = response.headers().get(RETRY_AFTER)?.to_str().ok()?;
    Duration::try_from_secs_f64(seconds.trim().parse().ok()?).ok()
}
