//! The form of a refusal.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::refusal::Refusal;

/// Why a request was refused.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Problem {
    /// A code to act on, such as `pool-empty`.
    error: &'static str,
    /// The same for a developer to read.
    message: String,
    /// Seconds to wait, as in the Retry-After header.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u64>,
}

/// Marks a response, so that its refusal is counted.
#[derive(Clone)]
pub struct Refused(pub &'static str);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (error, retry_after) = (self.code(), self.retry_after_seconds());
        let problem = Problem {
            error,
            message: self.to_string(),
            retry_after,
        };
        let mut response = (status(&self), Json(problem)).into_response();
        (response.headers_mut())
            .extend(retry_after.map(|seconds| (header::RETRY_AFTER, seconds.into())));
        response.extensions_mut().insert(Refused(error));
        response
    }
}

fn status(refusal: &Refusal) -> StatusCode {
    match refusal {
        Refusal::BadRequest(_)
        | Refusal::UnknownSitekey
        | Refusal::UnknownPool
        | Refusal::InvalidWork => StatusCode::BAD_REQUEST,
        Refusal::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Refusal::BadRecording(_) => StatusCode::UNPROCESSABLE_ENTITY,
        Refusal::ListenerBusy
        | Refusal::ListenerUnavailable
        | Refusal::PoolEmpty(_)
        | Refusal::AtCapacity
        | Refusal::StateUnavailable => StatusCode::SERVICE_UNAVAILABLE,
        Refusal::OriginNotAllowed | Refusal::TestKeyFails => StatusCode::FORBIDDEN,
        Refusal::StalePuzzle | Refusal::NoMoreTime => StatusCode::CONFLICT,
        Refusal::RateLimited(_) | Refusal::SiteRateLimited(_) => StatusCode::TOO_MANY_REQUESTS,
        Refusal::ChallengeGone => StatusCode::GONE,
        Refusal::NotFound => StatusCode::NOT_FOUND,
    }
}
