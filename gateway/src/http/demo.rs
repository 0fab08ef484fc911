//! A form that uses the widget, and the back end that verifies it.

use axum::Router;
use axum::extract::State;
use axum::http::header;
use axum::response::{Html, IntoResponse};
use axum::routing::get;
use bytes::Bytes;
use maud::{DOCTYPE, Markup, html};
use url::form_urlencoded;

use super::context::Shared;
use super::extract::Visitor;
use crate::config::DEMO_KEY;
use crate::flow::Query;

const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; media-src 'self'; \
                      style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub fn routes() -> Router<Shared> {
    let style = (
        [(header::CONTENT_TYPE, "text/css")],
        include_str!("demo.css"),
    );
    Router::new()
        .route("/", get(form).post(submit))
        .route("/demo.css", get(style))
}

async fn form() -> impl IntoResponse {
    page(html! {
        h1 { "Try CaptchaPool" }
        p { "Each clip is made to defeat speech recognisers, and is served to nobody else." }
        form method="post" {
            label { "Your name" input name="name" autocomplete="name" maxlength="80"; }
            script src="widget.js" async {}
            div class="captchapool" data-sitekey=(DEMO_KEY) {}
            button { "Sign up" }
        }
    })
}

async fn submit(State(context): State<Shared>, _: Visitor, body: Bytes) -> impl IntoResponse {
    let field = |wanted: &str| {
        let found = form_urlencoded::parse(&body).find(|(name, _)| name == wanted);
        found
            .map(|(_, value)| value.into_owned())
            .unwrap_or_default()
    };
    let query = Query {
        secret: context.demo_secret.clone().unwrap_or_default(),
        response: field("captchapool-response"),
        ..Query::default()
    };
    let is_verified = context.flow.tokens.verify(&query).await.is_ok();
    page(html! {
        @if is_verified {
            h1 { "Welcome " (field("name")) }
            p { "The token was verified, and is now spent. Nothing that you typed was kept." }
        } @else {
            h1 { "Not verified" }
            p { "The form came with no token, or with one that is spent or has expired." }
        }
        p { a href="./" { "Back to the form" } }
    })
}

fn page(content: Markup) -> impl IntoResponse {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { "CaptchaPool demo" }
            link rel="stylesheet" href="demo.css";
            main { (content) }
        }
    };
    (
        [(header::CONTENT_SECURITY_POLICY, POLICY)],
        Html(page.into_string()),
    )
}
