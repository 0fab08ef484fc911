//! How the Deployment of a gateway or a listener stands.

use captchapool_crds::CaptchaPool;
use captchapool_crds::status::GatewayStatus;
use k8s_openapi::api::apps::v1::Deployment;

use crate::state::{Reason, State};
use crate::workload::Workload;

pub struct Deployed {
    pub workload: Workload,
    pub status: GatewayStatus,
    pub state: State,
}

/// After a fault, the last count of ready pods stands.
pub fn assess(
    workload: Workload,
    pool: &CaptchaPool,
    applied: Result<Deployment, State>,
) -> Deployed {
    let mut status = workload.recorded(pool).cloned().unwrap_or_default();
    status.service = workload.name(pool);
    let state = match applied {
        Ok(deployment) => {
            let ready = deployment.status.as_ref().and_then(|s| s.ready_replicas);
            status.ready_replicas = ready.unwrap_or(0).unsigned_abs();
            progress(workload, &deployment, status.ready_replicas)
        }
        Err(problem) => problem,
    };
    Deployed {
        workload,
        status,
        state,
    }
}

fn progress(workload: Workload, deployment: &Deployment, ready: u32) -> State {
    let wanted = deployment.spec.as_ref().and_then(|spec| spec.replicas);
    let wanted = wanted.unwrap_or(0).unsigned_abs();
    let status = deployment.status.clone().unwrap_or_default();
    let is_rolled_out = status.observed_generation == deployment.metadata.generation
        && status.updated_replicas.unwrap_or(0) == status.replicas.unwrap_or(0);
    let counts = format!("{ready} of {wanted} {} replicas are ready", workload.noun());
    if !is_rolled_out {
        State::new(workload.starting(), format!("rolling out; {counts}"))
    } else if ready < wanted {
        State::new(workload.starting(), counts)
    } else {
        State::new(Reason::Serving, counts)
    }
}
