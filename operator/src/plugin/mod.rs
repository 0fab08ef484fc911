//! `kubectl captchapool`. It changes only what a person could change in the manifest, with the
//! caller's own permissions; the operator does the rest.

mod cluster;
mod complete;
mod show;

use anyhow::{Result, bail};
use captchapool_crds::{
    EVALUATE_ANNOTATION, RECONCILE_ANNOTATION, REFRESH_ANNOTATION, RETRAIN_ANNOTATION,
};
use captchapool_pool::design::traits;
use clap::{CommandFactory, Parser, Subcommand};
use jiff::Timestamp;
use kube::api::ObjectMeta;
use serde_json::json;

use crate::cluster::views::MetadataPatch;
use cluster::Cluster;

/// Inspect and steer CaptchaPools.
#[derive(Parser)]
#[command(name = "kubectl-captchapool", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Subcommand)]
enum Command {
    /// List pools, or show one in full
    Status {
        /// The pool to show in full
        name: Option<String>,
        /// List the pools of every namespace
        #[arg(short = 'A', long, conflicts_with = "name")]
        all_namespaces: bool,
    },
    /// Replace every clip, without running dry
    Refresh {
        /// The pool's name
        name: String,
    },
    /// Look at the pool now, and retry a failed Job
    Reconcile {
        /// The pool's name
        name: String,
    },
    /// Measure the pool's SRoA now
    Evaluate {
        /// The pool's name
        name: String,
    },
    /// Retrain the targets now, whatever the cool-down and the budget
    Retrain {
        /// The pool's name
        name: String,
    },
    /// Withdraw a revision's clips at once, and restock
    Revoke {
        /// The pool's name
        name: String,
        /// The revision to withdraw [default: the current revision]
        revision: Option<String>,
    },
    /// Stop Jobs, and leave the store as it is
    Suspend {
        /// The pool's name
        name: String,
    },
    /// Undo suspend
    Resume {
        /// The pool's name
        name: String,
    },
    /// Print a completion script for `kubectl-captchapool`
    Completion { shell: clap_complete::Shell },
    /// Answers kubectl's own completion, through `kubectl_complete-captchapool`
    #[command(name = "__complete", hide = true)]
    Complete {
        #[arg(last = true)]
        words: Vec<String>,
    },
}

pub fn describe(error: &anyhow::Error) -> String {
    match error.downcast_ref() {
        Some(kube::Error::Api(status)) => status.message.clone(),
        _ => format!("{error:#}"),
    }
}

pub fn exit_code(error: &anyhow::Error) -> u8 {
    match error.downcast_ref() {
        Some(kube::Error::Api(status))
            if status.is_not_found() || status.is_forbidden() || status.is_invalid() =>
        {
            2
        }

        _ => 1,
    }
}

impl Cli {
    /// Returns what to print.
    pub async fn run(self) -> Result<String> {
        let now = Timestamp::now();
        let annotate = |key: &str| {
            let metadata = ObjectMeta {
                annotations: Some([(key.into(), now.to_string())].into()),
                ..ObjectMeta::default()
            };
            json!(MetadataPatch { metadata })
        };
        let suspend = |suspend: bool| json!({"spec": {"suspend": suspend}});
        let cluster = &self.cluster;
        let (name, patch, done) = match self.command {
            Command::Completion { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut Self::command(),
                    "kubectl-captchapool",
                    &mut script,
                );
                return Ok(String::from_utf8(script)?);
            }
            Command::Complete { words } => {
                return Ok(complete::candidates(&Self::command(), &words).await);
            }
            Command::Status {
                name: Some(name), ..
            } => return Ok(show::detail(&cluster.get(&name).await?, now)),
            Command::Status { all_namespaces, .. } => {
                return Ok(show::list(&cluster.list(all_namespaces).await?));
            }
            Command::Refresh { name } => (name, annotate(REFRESH_ANNOTATION), "will be refreshed"),
            Command::Reconcile { name } => {
                (name, annotate(RECONCILE_ANNOTATION), "will be reconciled")
            }
            Command::Evaluate { name } => {
                (name, annotate(EVALUATE_ANNOTATION), "will be evaluated")
            }
            Command::Retrain { name } => {
                // Whoever may patch a pool and not read it can still ask.
                let pool = cluster.get(&name).await;
                if let Ok(design) = pool.map(|pool| pool.spec.challenge.design)
                    && traits(design).picture
                {
                    bail!(
                        "{name} is a {design:?} pool, and only recognisers of speech are retrained"
                    );
                }
                (name, annotate(RETRAIN_ANNOTATION), "will be retrained")
            }
            Command::Suspend { name } => (name, suspend(true), "suspended"),
            Command::Resume { name } => (name, suspend(false), "resumed"),
            Command::Revoke { name, revision } => return cluster.revoke(&name, revision).await,
        };

        cluster.patch(&name, patch).await?;
        Ok(format!("captchapool/{name} {done}"))
    }
}
