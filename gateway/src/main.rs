//! Serves each clip of a pool once, and verifies the tokens that answers earn.

mod clock;
mod config;
mod flow;
mod http;
mod id;
mod metrics;
mod refusal;
mod risk;
mod seal;
mod serve;
mod sip;
mod state;
mod supply;
mod tls;
mod train;

use std::io::IsTerminal;
use std::process::ExitCode;

use captchapool_pool::PoolError;
use clap::Parser;
use tracing_subscriber::EnvFilter;

use clock::Clock;
use config::Flags;
use risk::difficulty;
use serve::Service;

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
    /// Fit the score of suspicion to your own labelled log, and store it as a version
    TrainBehaviour(train::TrainFlags),
    /// Compare adaptive difficulty with each fixed one, on made-up visitors
    SimulateDifficulty {
        /// The same seed gives the same table
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// How many visitors each cell stands for
        #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
        visitors: u32,
    },
}

#[tokio::main]
async fn main() -> ExitCode {
    let command = Cli::parse();
    start_logs();
    let printed = match command {
        Cli::Serve(flags) => return serve(*flags).await,
        Cli::Openapi => Ok(http::openapi()),
        Cli::TrainBehaviour(flags) => flags.train().await,
        Cli::SimulateDifficulty { seed, visitors } => difficulty::simulate(seed, visitors),
    };
    match printed {
        Ok(text) => println!("{text}"),
        Err(error) if error.downcast_ref().is_some_and(PoolError::is_transient) => {
            return fail(&error, 1);
        }
        Err(error) => return fail(&error, 2),
    }
    ExitCode::SUCCESS
}

async fn serve(flags: Flags) -> ExitCode {
    match Service::open(flags, Clock::system()).await {
        Err(error) => fail(&error, 2),
        Ok(service) => {
            (service.run().await).map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
        }
    }
}

fn fail(error: &anyhow::Error, code: u8) -> ExitCode {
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
    if config::is_in_pod() {
        logs.json().flatten_event(true).init();
    } else {
        let is_terminal = std::io::stderr().is_terminal();
        logs.with_target(false).with_ansi(is_terminal).init();
    }
}
