//! What gateways and listeners have in common: each is a Deployment behind a Service.

mod live;
mod objects;

pub use live::delete;
pub use objects::{manifest_with, probe, rolling_update};

use captchapool_crds::spec::Design;
use captchapool_crds::status::GatewayStatus;
use captchapool_crds::{CaptchaPool, CaptchaPoolStatus};
use k8s_openapi::api::apps::v1::Deployment;
use kube::ResourceExt;

use super::state::{Reason, State};
use crate::names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    Gateway,
    Listener,
}

pub struct Deployed {
    pub workload: Workload,
    pub status: GatewayStatus,
    pub state: State,
}

impl Workload {
    pub const ALL: [Self; 2] = [Self::Gateway, Self::Listener];

    pub fn condition(self) -> &'static str {
        match self {
            Self::Gateway => "GatewayReady",
            Self::Listener => "ListenerReady",
        }
    }

    /// Of its Deployment and its Service.
    pub fn name(self, pool: &CaptchaPool) -> String {
        match self {
            Self::Gateway => names::gateway(&pool.name_any()),
            Self::Listener => names::listener(&pool.name_any()),
        }
    }

    pub fn is_wanted(self, pool: &CaptchaPool) -> bool {
        match self {
            Self::Gateway => pool.spec.gateway.is_some(),
            Self::Listener => pool.spec.challenge.design == Design::SpokenRepeat,
        }
    }

    pub fn record(self, status: &mut CaptchaPoolStatus) -> &mut Option<GatewayStatus> {
        match self {
            Self::Gateway => &mut status.gateway,
            Self::Listener => &mut status.listener,
        }
    }

    /// What the pool's status says of it.
    pub fn recorded(self, pool: &CaptchaPool) -> Option<&GatewayStatus> {
        let status = pool.status.as_ref()?;
        match self {
            Self::Gateway => status.gateway.as_ref(),
            Self::Listener => status.listener.as_ref(),
        }
    }

    pub fn starting(self) -> Reason {
        match self {
            Self::Gateway => Reason::GatewayStarting,
            Self::Listener => Reason::ListenerStarting,
        }
    }

    fn name_taken(self) -> Reason {
        match self {
            Self::Gateway => Reason::GatewayNameTaken,
            Self::Listener => Reason::ListenerNameTaken,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Gateway => "gateway",
            Self::Listener => "listener",
        }
    }

    /// After a fault, the last count of ready pods stands.
    pub fn assess(self, pool: &CaptchaPool, applied: Result<Deployment, State>) -> Deployed {
        let mut status = self.recorded(pool).cloned().unwrap_or_default();
        status.service = self.name(pool);
        let state = match applied {
            Ok(deployment) => {
                let ready = deployment.status.as_ref().and_then(|s| s.ready_replicas);
                status.ready_replicas = ready.unwrap_or(0).unsigned_abs();
                self.progress(&deployment, status.ready_replicas)
            }
            Err(problem) => problem,
        };
        Deployed {
            workload: self,
            status,
            state,
        }
    }

    fn progress(self, deployment: &Deployment, ready: u32) -> State {
        let wanted = deployment.spec.as_ref().and_then(|spec| spec.replicas);
        let wanted = wanted.unwrap_or(0).unsigned_abs();
        let status = deployment.status.clone().unwrap_or_default();
        let is_rolled_out = status.observed_generation == deployment.metadata.generation
            && status.updated_replicas.unwrap_or(0) == status.replicas.unwrap_or(0);
        let counts = format!("{ready} of {wanted} {} replicas are ready", self.noun());
        if !is_rolled_out {
            State::new(self.starting(), format!("rolling out; {counts}"))
        } else if ready < wanted {
            State::new(self.starting(), counts)
        } else {
            State::new(Reason::Serving, counts)
        }
    }
}
