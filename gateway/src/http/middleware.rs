//! What every reply has in common, and the form of a refusal.

use std::time::Instant;

use axum::Json;
use axum::body::HttpBody;
use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::{MAX_BODY_BYTES, Shared, recording};
use crate::refusal::Refusal;

/// Any page may read a reply, so that a widget can say why it was refused. No cookie is ever used,
/// and a site's origins are checked when it asks for a puzzle.
const DEFAULT_HEADERS: [(HeaderName, &str); 4] = [
    (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (
        HeaderName::from_static("cross-origin-resource-policy"),
        "cross-origin",
    ),
];

const PREFLIGHT_HEADERS: [(HeaderName, &str); 3] = [
    (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, DELETE"),
    (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type, range"),
    (header::ACCESS_CONTROL_MAX_AGE, "7200"),
];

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

#[derive(Clone)]
struct Refused(&'static str);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let ((status, error), retry_after) = (self.status_and_code(), self.retry_after_seconds());
        let problem = Problem {
            error,
            message: self.to_string(),
            retry_after,
        };
        let mut response = (status, Json(problem)).into_response();
        (response.headers_mut())
            .extend(retry_after.map(|seconds| (header::RETRY_AFTER, seconds.into())));
        response.extensions_mut().insert(Refused(error));
        response
    }
}

pub async fn finish(State(gateway): State<Shared>, request: Request, next: Next) -> Response {
    let (started, route) = (
        Instant::now(),
        request.extensions().get::<MatchedPath>().cloned(),
    );
    let limit_bytes = match route.as_ref().map(MatchedPath::as_str) {
        Some(recording::PATH) => recording::MAX_UPLOAD_BYTES,
        _ => MAX_BODY_BYTES,
    };
    let mut response = if request.method() == Method::OPTIONS {
        (StatusCode::NO_CONTENT, PREFLIGHT_HEADERS).into_response()
    } else if request.body().size_hint().lower() > limit_bytes as u64 {
        Refusal::TooLarge.into_response()
    } else {
        next.run(request).await
    };
    for (name, value) in DEFAULT_HEADERS {
        (response.headers_mut().entry(name)).or_insert(HeaderValue::from_static(value));
    }
    if let Some(Refused(reason)) = response.extensions().get() {
        gateway.metrics.count_refusal(reason);
    }
    if let Some(route) = route {
        gateway
            .metrics
            .time_request(route.as_str(), started.elapsed());
    }
    response
}
