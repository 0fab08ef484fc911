//! Reads and patches pools, with the caller's own kubeconfig.

use anyhow::{Result, anyhow};
use captchapool_crds::CaptchaPool;
use kube::api::{ListParams, ObjectMeta, Patch, PatchParams};
use kube::config::{KubeConfigOptions, Kubeconfig};
use kube::{Api, Client, Config, ResourceExt};
use serde_json::{Value, json};

use super::show;
use crate::cluster::views::GuardedPool;

#[derive(Default, clap::Args)]
pub struct Cluster {
    /// The pool's namespace [default: that of the context]
    #[arg(short, long, global = true)]
    pub namespace: Option<String>,

    /// The kubeconfig context to use
    #[arg(long, global = true)]
    pub context: Option<String>,

    /// The kubeconfig file to use
    #[arg(long, global = true, value_name = "FILE")]
    pub kubeconfig: Option<std::path::PathBuf>,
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

    pub async fn list(&self, all_namespaces: bool) -> Result<Vec<GuardedPool>> {
        Ok(self
            .pools(all_namespaces)
            .await?
            .list(&ListParams::default())
            .await?
            .items)
    }

    pub async fn get(&self, name: &str) -> Result<CaptchaPool> {
        let pool = self.pools(false).await?.get(name).await?;
        pool.0
            .map_err(|invalid| anyhow!("cannot read {name}: {invalid}"))
    }

    pub async fn patch(&self, name: &str, patch: Value) -> Result<()> {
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

    pub async fn revoke(&self, name: &str, revision: Option<String>) -> Result<String> {
        loop {
            let pool = self.get(name).await?;
            let revision = revision.clone().unwrap_or(pool.current_revision());
            let mut revoked = pool.spec.revoked_revisions.clone();
            if !revoked.contains(&revision) {
                revoked.push(revision.clone());
            }
            // The version makes sure that a revocation made meanwhile is not overwritten.
            let metadata = ObjectMeta {
                resource_version: pool.resource_version(),
                ..ObjectMeta::default()
            };
            let patch = json!({"metadata": metadata, "spec": {"revokedRevisions": revoked}});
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
