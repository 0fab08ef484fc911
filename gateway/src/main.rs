//! Serves each clip of a pool once, and verifies the tokens that answers earn.

mod challenges;
mod client;
mod config;
mod http;
mod metrics;
mod refusal;
mod sealer;
mod serve;
mod settings;
mod shelf;
mod sip;
mod sites;
mod state;
mod supply;
mod test_keys;
mod tokens;
mod work;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::EnvFilter;

use serve::{Gateway, Service};
use settings::Flags;

/// Serves audio CAPTCHAs from a pool, each of them once.
///
/// Exits 0 on success, 1 for a failure worth a retry, and 2 for input that no retry will mend.
#[derive(Parser)]
#[command(name = "captchapool-gateway", version)]
enum Cli {
    /// Serve the widget, its challenges and /siteverify
    Serve(Box<Flags>),
    /// Print the OpenAPI document
    Openapi,
}

#[tokio::main]
async fn main() -> ExitCode {
    let Cli::Serve(flags) = Cli::parse() else {
        println!("{}", http::openapi());
        return ExitCode::SUCCESS;
    };
    start_logs();
    let (error, code) = match Service::open(*flags).await {
        Err(error) => (error, 2),
        Ok(service) => match service.run().await {
            Err(error) => (error, 1),
            Ok(()) => return ExitCode::SUCCESS,
        },
    };
    tracing::error!("{error:#}");
    ExitCode::from(code)
}

fn start_logs() {
    let filter = EnvFilter::try_from_default_env()
        .unwrap_or_else(|_| "warn,captchapool=info,aws_config=error".into());
    // The SIP crate logs whole messages, which hold callers' numbers and keys.
    let filter = filter.add_directive("rsipstack=error".parse().expect("it is a directive"));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr);
    if settings::is_in_pod() {
        logs.json().flatten_event(true).init();
    } else {
        let is_terminal = std::io::stderr().is_terminal();
        logs.with_target(false).with_ansi(is_terminal).init();
    }
}
