//! `kubectl captchapool`. It changes only what a person could change in the manifest, with the
//! caller's own permissions; the operator does the rest.

mod complete;
mod show;

use anyhow::{Result, anyhow, ensure};
use captchapool_crds::spec::Design;
use captchapool_crds::{
    CaptchaPool, EVALUATE_ANNOTATION, RECONCILE_ANNOTATION, REFRESH_ANNOTATION, RETRAIN_ANNOTATION,
};
use clap::{CommandFactory, Parser, Subcommand};
use jiff::Timestamp;
use kube::api::{ListParams, Patch, PatchParams};
use kube::config::{KubeConfigOptions, Kubeconfig};
use kube::{Api, Client, Config, ResourceExt};
use serde_json::{Value, json};

use crate::caches::GuardedPool;

/// Inspect and steer CaptchaPools.
#[derive(Parser)]
#[command(name = "kubectl-captchapool", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Default, clap::Args)]
struct Cluster {
    /// The pool's namespace [default: that of the context]
    #[arg(short, long, global = true)]
    namespace: Option<String>,

    /// The kubeconfig context to use
    #[arg(long, global = true)]
    context: Option<String>,

    /// The kubeconfig file to use
    #[arg(long, global = true, value_name = "FILE")]
    kubeconfig: Option<std::path::PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// List pools, or show one in full
    Status {
        name: Option<String>,
        /// List the pools of every namespace
        #[arg(short = 'A', long, conflicts_with = "name")]
        all_namespaces: bool,
    },
    /// Replace every clip, without running dry
    Refresh { name: String },
    /// Look at the pool now, and retry a failed Job
    Reconcile { name: String },
    /// Measure the pool's SRoA now
    Evaluate { name: String },
    /// Retrain the targets now, whatever the cool-down and the budget
    Retrain { name: String },
    /// Withdraw a revision's clips at once, and restock
    Revoke {
        name: String,
        /// [default: the current revision]
        revision: Option<String>,
    },
    /// Stop Jobs, and leave the store as it is
    Suspend { name: String },
    /// Undo suspend
    Resume { name: String },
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
        let annotate = |key: &str| json!({"metadata": {"annotations": {key: now.to_string()}}});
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
            Command::Complete { words } => return Ok(complete::candidates(&words).await),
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
                let design = cluster
                    .get(&name)
                    .await
                    .map(|pool| pool.spec.challenge.design);
                ensure!(
                    design.ok() != Some(Design::Grid),
                    "{name} is a Grid pool, and only recognisers of speech are retrained"
                );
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

impl Cluster {
    async fn pools(&self, all_namespaces: bool) -> Result<Api<GuardedPool>> {
        let options = KubeConfigOptions {
            context: self.context.clone(),
            ..KubeConfigOptions::default()
        };
        let config = match (&self.kubeconfig, &self.context) {
            (Some(path), _) => {
                Config::from_custom_kubeconfig(Kubeconfig::read_from(path)?, &options).await?
            }
            (None, Some(_)) => Config::from_kubeconfig(&options).await?,
            (None, None) => Config::infer().await.map_err(|error| {
                anyhow!("cannot find the cluster; set KUBECONFIG or pass --kubeconfig ({error})")
            })?,
        };
        let namespace = self
            .namespace
            .clone()
            .unwrap_or(config.default_namespace.clone());
        let client = Client::try_from(config)?;
        Ok(if all_namespaces {
            Api::all(client)
        } else {
            Api::namespaced(client, &namespace)
        })
    }

    async fn list(&self, all_namespaces: bool) -> Result<Vec<GuardedPool>> {
        Ok(self
            .pools(all_namespaces)
            .await?
            .list(&ListParams::default())
            .await?
            .items)
    }

    async fn get(&self, name: &str) -> Result<CaptchaPool> {
        let pool = self.pools(false).await?.get(name).await?;
        pool.0
            .map_err(|invalid| anyhow!("cannot read {name}: {invalid}"))
    }

    async fn patch(&self, name: &str, patch: Value) -> Result<()> {
        // Flux removes fields whose manager's name starts with "kubectl".
        let options = PatchParams {
            field_manager: Some("captchapool-cli".into()),
            ..PatchParams::default()
        };
        self.pools(false)
            .await?
            .patch(name, &options, &Patch::Merge(patch))
            .await?;
        Ok(())
    }

    async fn revoke(&self, name: &str, revision: Option<String>) -> Result<String> {
        loop {
            let pool = self.get(name).await?;
            let revision = revision.clone().unwrap_or(pool.current_revision());
            let mut revoked = pool.spec.revoked_revisions.clone();
            if !revoked.contains(&revision) {
                revoked.push(revision.clone());
            }
            // The version makes sure that a revocation made meanwhile is not overwritten.
            let patch = json!({"metadata": {"resourceVersion": pool.resource_version()}, "spec": {"revokedRevisions": revoked}});
            match self.patch(name, patch).await {
                Err(error) if matches!(error.downcast_ref(), Some(kube::Error::Api(status)) if status.is_conflict()) =>
                    {}
                result => {
                    // It may have none left in stock and some still in use, so this is no error.
                    let unseen = if show::revisions(&pool).contains(&revision) {
                        ""
                    } else {
                        ", which has no clips in stock"
                    };
                    return result.map(|()| format!(
                        "captchapool/{name} revoked {revision}{unseen}; if Git holds this pool, add it to spec.revokedRevisions there"
                    ));
                }
            }
        }
    }
}
