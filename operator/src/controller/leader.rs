//! Leader election. Only the leader reconciles, so only the leader writes.

use std::time::Duration;

use anyhow::Result;
use k8s_openapi::api::coordination::v1::Lease;
use kube::{Api, Client};
use kube_lease_manager::{LeaseManager, LeaseManagerBuilder};
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use crate::settings::Settings;

pub struct Election {
    is_leader: watch::Receiver<bool>,
    task: JoinHandle<kube_lease_manager::Result<LeaseManager>>,
    leases: Api<Lease>,
    name: String,
    duration: Duration,
}

impl Election {
    /// Waits for as long as the API server cannot be reached.
    pub async fn join(client: &Client, settings: &Settings) -> Self {
        loop {
            // A restarted container keeps its pod's name, and must not inherit its claim.
            let identity = format!("{}_{}", settings.pod_name, captchapool_pool::random_hex(4));
            let manager = LeaseManagerBuilder::new(client.clone(), &settings.lease_name)
                .with_namespace(&settings.pod_namespace)
                .with_identity(identity)
                .with_duration(settings.lease_seconds)
                .with_grace(settings.lease_seconds * 2 / 3);
            match manager.build().await {
                Ok(manager) => {
                    let (is_leader, task) = manager.watch().await;
                    return Self {
                        is_leader,
                        task,
                        leases: Api::namespaced(client.clone(), &settings.pod_namespace),
                        name: settings.lease_name.clone(),
                        duration: Duration::from_secs(settings.lease_seconds),
                    };
                }
                Err(error) => tracing::warn!("cannot join the election: {error}"),
            }
            sleep(Duration::from_secs(2)).await;
        }
    }

    pub async fn won(&mut self) -> Result<()> {
        self.is_leader.wait_for(|is_leader| *is_leader).await?;
        Ok(())
    }

    pub async fn lost(&self) {
        let mut is_leader = self.is_leader.clone();
        tokio::select! {
            _ = is_leader.wait_for(|is_leader| !is_leader) => {}
            () = self.unrenewed() => {}
        }
    }

    /// The lease manager learns of a loss only from the API server. A leader that is cut off from
    /// it would go on deleting batches while another has taken over.
    async fn unrenewed(&self) {
        let (mut renewal, mut deadline) = (None, Instant::now() + self.duration);
        while Instant::now() < deadline {
            if let Ok(Ok(lease)) = timeout_at(deadline, self.leases.get(&self.name)).await {
                let seen = lease.spec.and_then(|spec| spec.renew_time);
                if seen != renewal {
                    (renewal, deadline) = (seen, Instant::now() + self.duration * 4 / 5);
                }
            }
            sleep(self.duration / 10).await;
        }
    }

    /// Releases the Lease if this replica holds it.
    pub async fn leave(self) {
        drop(self.is_leader);
        if !matches!(
            timeout(Duration::from_secs(3), self.task).await,
            Ok(Ok(Ok(_)))
        ) {
            tracing::warn!("could not release the Lease; it will expire");
        }
    }
}
