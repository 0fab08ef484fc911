//! The routes that the widget calls.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use captchapool_crds::spec::Design;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Shared;
use super::extract::{ChallengeId, Payload, Visitor, header_text};
use super::reply::Problem;
use crate::answers::Outcome;
use crate::behaviour::Event;
use crate::challenges::Open;
use crate::refusal::Refusal;
use crate::sealer::Ticket;
use crate::sites::is_plain;
use crate::test_keys;
use crate::tokens::Page;

const MAX_ACTION_BYTES: usize = 32;
const MAX_CDATA_BYTES: usize = 255;

type Reply<T> = Result<Json<T>, Refusal>;

#[derive(Deserialize, ToSchema)]
pub struct PuzzleRequest {
    sitekey: String,
    /// Up to 32 letters, digits, `-` or `_`, which verification returns.
    action: Option<String>,
    /// Up to 255 of the same.
    cdata: Option<String>,
    /// The name of a pool that the site offers. If unset, the gateway chooses.
    pool: Option<String>,
    /// Only a site with adaptive difficulty makes use of it here.
    trace: Option<Vec<Event>>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum PuzzleReply {
    Puzzle(Puzzle),
    /// For a test key that always passes.
    Passed(Verdict),
}

/// Find a 32-bit nonce such that the first four bytes of SHA-256(seed, nonce), times `work`, are
/// under 2^32. Numbers are big-endian.
#[derive(Serialize, ToSchema)]
pub struct Puzzle {
    puzzle: String,
    /// 16 bytes in hex.
    seed: String,
    work: u32,
}

impl Puzzle {
    fn new(ticket: Ticket, work: u32) -> Self {
        Self {
            puzzle: ticket.text,
            seed: hex::encode(ticket.id),
            work,
        }
    }
}

#[derive(Deserialize, ToSchema)]
pub struct Solution {
    puzzle: String,
    nonce: u32,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Challenge {
    id: String,
    /// What the clip asks of the listener, such as `Sentence`.
    design: String,
    /// What to do, in English.
    instructions: String,
    /// The character or the kind of sound to count, for a page with its own wording.
    #[serde(skip_serializing_if = "String::is_empty")]
    subject: String,
    /// This clip's place, from 1, among the `rounds` that must all be right.
    round: u32,
    rounds: u32,
    /// Seconds left to answer.
    expires_in: u32,
    /// For `SpokenRepeat`: whether the answer may be typed instead.
    #[serde(skip_serializing_if = "Option::is_none")]
    allow_typing: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
pub struct Attempt {
    /// For a `Grid`, the numbers of the chosen tiles.
    answer: String,
    trace: Option<Vec<Event>>,
}

/// One way through.
#[derive(Serialize, ToSchema)]
pub struct Offer {
    /// Left out of the first, which is what a request with no pool gets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pool: Option<String>,
    /// Where difficulty adapts, the first has that of the easiest level.
    design: String,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    passed: bool,
    /// For the site's back end to verify.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
    /// Seconds for which the token is good.
    #[serde(skip_serializing_if = "Option::is_none")]
    expires_in: Option<u32>,
    /// The answer was right and there is another round, or one challenge more. This puzzle buys its clip.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Puzzle>,
}

/// Ask for the proof of work that a clip costs.
#[utoipa::path(post, path = "/v1/puzzles", tag = "widget", request_body = PuzzleRequest,
    params(("Origin" = String, Header, description = "One of the site key's origins")),
    responses(
        (status = OK, description = "A puzzle, good once and for five minutes", body = PuzzleReply),
        (status = "default", description = "Refused", body = Problem),
    ),
)]
pub async fn puzzle(
    State(gateway): State<Shared>,
    Visitor(client): Visitor,
    headers: HeaderMap,
    Payload(request): Payload<PuzzleRequest>,
) -> Reply<PuzzleReply> {
    if gateway.settings.gateway.test_keys
        && let Some(token) = test_keys::token(&request.sitekey)
    {
        return Ok(Json(PuzzleReply::Passed(verdict(
            &gateway,
            Some(token?.into()),
        ))));
    }
    let config = gateway.config.get();
    let site = (config.sites.get(&request.sitekey)).ok_or(Refusal::UnknownSitekey)?;
    let [origin, host] = [header::ORIGIN, header::HOST].map(|name| header_text(&headers, name));
    let page = Page {
        hostname: site.admit(origin, host).ok_or(Refusal::OriginNotAllowed)?,
        action: plain("action", request.action, MAX_ACTION_BYTES)?,
        cdata: plain("cdata", request.cdata, MAX_CDATA_BYTES)?,
        site: request.sitekey,
    };
    let (client_tag, trace) = (gateway.tag_of(client), request.trace.as_deref());
    let score = (site.difficulty.as_ref()).map_or(0.0, |_| gateway.scorer.assess(trace).score);
    let route = gateway
        .route(site, request.pool.as_deref(), client_tag, score)
        .await?;
    let (ticket, work) = gateway.set_puzzle(client_tag, page, route).await?;
    Ok(Json(PuzzleReply::Puzzle(Puzzle::new(ticket, work))))
}

/// List the ways through that a site offers.
#[utoipa::path(get, path = "/v1/sites/{sitekey}/pools", tag = "widget",
    params(("sitekey" = String, Path)),
    responses(
        (status = OK, description = "One or more", body = [Offer]),
        (status = "default", description = "Refused", body = Problem),
    ),
)]
pub async fn pools(
    State(gateway): State<Shared>,
    _: Visitor,
    Path(sitekey): Path<String>,
) -> Reply<Vec<Offer>> {
    let offer = |(index, name): (usize, &String)| {
        Ok(Offer {
            pool: (index > 0).then(|| name.clone()),
            design: format!("{:?}", gateway.pool(name)?.settings.challenge.design),
        })
    };
    if gateway.settings.gateway.test_keys && test_keys::token(&sitekey).is_some() {
        return Ok(Json(vec![offer((0, &gateway.own().settings.name))?]));
    }
    let config = gateway.config.get();
    let site = config.sites.get(&sitekey).ok_or(Refusal::UnknownSitekey)?;
    let easiest = site.difficulty.iter().map(|ladder| &ladder.levels[0].pool);
    let offers = easiest.chain(&site.pools).enumerate().map(offer);
    offers.collect::<Result<_, _>>().map(Json)
}

/// Trade a solved puzzle for a clip that nobody else will ever get.
#[utoipa::path(post, path = "/v1/challenges", tag = "widget", request_body = Solution, responses(
    (status = OK, description = "An open challenge", body = Challenge),
    (status = "default", description = "Refused", body = Problem),
))]
pub async fn challenge(
    State(gateway): State<Shared>,
    Visitor(client): Visitor,
    Payload(Solution { puzzle, nonce }): Payload<Solution>,
) -> Reply<Challenge> {
    // As a task, since a handler is dropped if its client hangs up, and a clip would go uncounted.
    let opening = tokio::spawn(async move {
        let (id, open) = gateway.open_challenge(client, &puzzle, nonce).await?;
        describe(&gateway, &id, open)
    });
    opening.await.expect("opening a challenge does not panic")
}

/// Make the one attempt that a challenge allows.
#[utoipa::path(post, path = "/v1/challenges/{id}/answer", tag = "widget", request_body = Attempt,
    params(("id" = String, Path)),
    responses(
        (status = OK, description = "Right or wrong", body = Verdict),
        (status = "default", description = "Refused", body = Problem),
    ),
)]
pub async fn answer(
    State(gateway): State<Shared>,
    ChallengeId(id): ChallengeId,
    Payload(attempt): Payload<Attempt>,
) -> Reply<Verdict> {
    let outcome = gateway.answer(id, &attempt.answer, attempt.trace.as_deref());
    Ok(Json(verdict_on(&gateway, outcome.await?)))
}

/// Start the time to answer again.
#[utoipa::path(post, path = "/v1/challenges/{id}/extend", tag = "widget",
    params(("id" = String, Path)),
    responses(
        (status = OK, description = "The same challenge", body = Challenge),
        (status = "default", description = "Refused", body = Problem),
    ),
)]
pub async fn extend(
    State(gateway): State<Shared>,
    ChallengeId(id): ChallengeId,
) -> Reply<Challenge> {
    describe(&gateway, &id, gateway.extend(id).await?)
}

/// Give a challenge up.
#[utoipa::path(delete, path = "/v1/challenges/{id}", tag = "widget",
    params(("id" = String, Path)),
    responses(
        (status = NO_CONTENT, description = "It is closed"),
        (status = "default", description = "Refused", body = Problem),
    ),
)]
pub async fn skip(
    State(gateway): State<Shared>,
    ChallengeId(id): ChallengeId,
) -> Result<StatusCode, Refusal> {
    gateway.skip(id).await.map(|()| StatusCode::NO_CONTENT)
}

fn describe(gateway: &Shared, id: &[u8], Open { task, route, .. }: Open) -> Reply<Challenge> {
    let (settings, design) = (&gateway.pool(&route.pool)?.settings, task.question.design);
    Ok(Json(Challenge {
        id: hex::encode(id),
        design: format!("{design:?}"),
        instructions: task.question.instructions(),
        subject: task.question.subject,
        round: task.passed + 1,
        rounds: task.passed + 1 + task.left,
        expires_in: gateway.settings.gateway.answer_seconds,
        allow_typing: (design == Design::SpokenRepeat).then(|| settings.takes_text(design)),
    }))
}

pub fn verdict_on(gateway: &Shared, outcome: Outcome) -> Verdict {
    match outcome {
        Outcome::Wrong => verdict(gateway, None),
        Outcome::Passed { token } => verdict(gateway, Some(token)),
        Outcome::Next(ticket, work) => Verdict {
            next: Some(Puzzle::new(ticket, work)),
            ..verdict(gateway, None)
        },
    }
}

fn verdict(gateway: &Shared, token: Option<String>) -> Verdict {
    Verdict {
        passed: token.is_some(),
        expires_in: token
            .is_some()
            .then_some(gateway.settings.gateway.token_seconds),
        token,
        next: None,
    }
}

fn plain(name: &str, text: Option<String>, max_bytes: usize) -> Result<String, Refusal> {
    let text = text.unwrap_or_default();
    if text.len() <= max_bytes && is_plain(&text) {
        return Ok(text);
    }
    Err(Refusal::BadRequest(format!(
        "{name} must be at most {max_bytes} letters, digits, - or _"
    )))
}
