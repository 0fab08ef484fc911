//! `/metrics` and the probes.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use axum::Router;
use axum::http::{StatusCode, header};
use axum::routing::get;
use prometheus_client::encoding::text;
use prometheus_client::registry::Registry;
use tokio::net::TcpListener;

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Serves in the background until the process ends.
pub async fn serve(
    address: SocketAddr,
    registry: Registry,
    is_ready: Arc<AtomicBool>,
) -> Result<()> {
    let registry = Arc::new(registry);
    let metrics = async move || {
        let mut page = String::new();
        match text::encode(&mut page, &registry) {
            Ok(()) => Ok(([(header::CONTENT_TYPE, OPENMETRICS)], page)),
            Err(_) => Err(StatusCode::INTERNAL_SERVER_ERROR),
        }
    };
    let readiness = async move || match is_ready.load(Ordering::Relaxed) {
        true => (StatusCode::OK, "ready"),
        false => (
            StatusCode::SERVICE_UNAVAILABLE,
            "not connected to the API server yet",
        ),
    };
    let routes = Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get("alive"))
        .route("/readyz", get(readiness));
    let listener = TcpListener::bind(address)
        .await
        .with_context(|| format!("cannot listen on {address}"))?;
    tokio::spawn(axum::serve(listener, routes).into_future());
    Ok(())
}
