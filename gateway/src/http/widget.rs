//! The widget's script, which is built from `widget/src` by `make widget`.

use std::io::Read;
use std::sync::LazyLock;

use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::read::GzEncoder;

use super::extract::header_text;

const SCRIPT: &str = include_str!("../../widget/widget.js");
const TYPES: &str = include_str!("../../widget/src/captchapool.d.ts");

static GZIPPED: LazyLock<Option<Vec<u8>>> = LazyLock::new(|| {
    let mut gzipped = Vec::new();
    let mut encoder = GzEncoder::new(SCRIPT.as_bytes(), Compression::best());
    encoder.read_to_end(&mut gzipped).ok().map(|_| gzipped)
});

/// The widget.
#[utoipa::path(get, path = "/widget.js", tag = "widget", responses(
    (status = OK, description = "A classic script", content_type = "text/javascript"),
))]
pub async fn script(request: HeaderMap) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "text/javascript; charset=utf-8"),
        (header::CACHE_CONTROL, "public, max-age=300"),
        (header::VARY, "accept-encoding"),
    ];
    let mut accepted = header_text(&request, header::ACCEPT_ENCODING).split(',');
    match GZIPPED
        .as_deref()
        .filter(|_| accepted.any(|name| name.trim() == "gzip"))
    {
        Some(gzipped) => (headers, [(header::CONTENT_ENCODING, "gzip")], gzipped).into_response(),
        None => (headers, SCRIPT).into_response(),
    }
}

/// The widget's TypeScript declarations.
#[utoipa::path(get, path = "/widget.d.ts", tag = "widget", responses(
    (status = OK, description = "The declarations", content_type = "text/plain"),
))]
pub async fn types() -> &'static str {
    TYPES
}
