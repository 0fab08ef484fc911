//! The routes, and the OpenAPI document that is generated from them.

mod connections;
mod demo;
mod extract;
mod media;
mod recording;
#[path = "middleware.rs"]
mod reply;
mod siteverify;
mod visitor;
mod widget;

pub use connections::listen;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::{DefaultBodyLimit, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Router, middleware};
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::Gateway;
use crate::refusal::Refusal;

const MAX_BODY_BYTES: usize = 16 << 10;
const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Shared = Arc<Gateway>;

#[derive(OpenApi)]
#[openapi(info(title = "CaptchaPool gateway"))]
struct Document;

fn documented() -> OpenApiRouter<Shared> {
    OpenApiRouter::with_openapi(Document::openapi())
        .routes(routes!(visitor::puzzle))
        .routes(routes!(visitor::challenge))
        .routes(routes!(visitor::answer))
        .routes(routes!(visitor::extend))
        .routes(routes!(visitor::skip))
        .routes(routes!(visitor::pools))
        .routes(routes!(recording::recording))
        .routes(routes!(media::audio))
        .routes(routes!(media::picture))
        .routes(routes!(widget::script))
        .routes(routes!(widget::types))
        .routes(routes!(healthz))
        .routes(routes!(readyz))
        .merge(siteverify::routes())
}

pub fn openapi() -> String {
    format!("{:#}", serde_json::json!(documented().into_openapi()))
}

pub fn routes(gateway: &Shared) -> Router {
    let document = ([(header::CONTENT_TYPE, "application/json")], openapi());
    let mut router = Router::from(documented()).route("/openapi.json", get(document));
    if gateway.settings.has_demo {
        router = router.merge(demo::routes());
    }
    router
        .fallback(async || Refusal::NotFound)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(middleware::from_fn_with_state(
            Arc::clone(gateway),
            reply::finish,
        ))
        .with_state(Arc::clone(gateway))
}

/// On a port of their own, so that exposing the gateway does not expose them.
pub fn metrics_routes(gateway: &Shared) -> Router {
    let page = async |State(gateway): State<Shared>| {
        let page = (gateway.metrics_page()).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR);
        page.map(|page| ([(header::CONTENT_TYPE, OPENMETRICS)], page))
    };
    Router::new()
        .route("/metrics", get(page))
        .with_state(Arc::clone(gateway))
}

/// Whether the process is alive.
#[utoipa::path(get, path = "/healthz", tag = "probes", responses((status = OK, description = "It is")))]
async fn healthz() -> &'static str {
    "alive"
}

/// Whether to send requests here.
///
/// With no clips or no Redis it stays ready, since its own refusal says more than a proxy's would.
#[utoipa::path(get, path = "/readyz", tag = "probes", responses(
    (status = OK, description = "Yes"),
    (status = SERVICE_UNAVAILABLE, description = "It is stopping"),
))]
async fn readyz(State(gateway): State<Shared>) -> impl IntoResponse {
    match gateway.is_stopping.load(Ordering::Relaxed) {
        false => (StatusCode::OK, "ready"),
        true => (StatusCode::SERVICE_UNAVAILABLE, "stopping"),
    }
}
