//! Keeps a pool's gateway deployed, or removed.

mod extra_pools;

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::{Gateway, Sip, network};
use k8s_openapi::api::apps::v1::Deployment;
use k8s_openapi::api::core::v1::Service;
use k8s_openapi::api::policy::v1::PodDisruptionBudget;
use kube::ResourceExt;

use super::converge::{converge, delete};
use crate::names;
use crate::objects::gateway::GatewayInputs;
use crate::objects::secret::{CA_ENTRY, PASSWORD_ENTRY, SITES_ENTRY};
use crate::reconcile::access::{self, Access};
use crate::reconcile::context::Context;
use crate::settings::Settings;
use crate::state::{Reason, State};
use crate::status::rollout::{Deployed, assess};
use crate::workload::Workload;

const GATEWAY: Workload = Workload::Gateway;

/// `None` for a pool that has no gateway. A fault here never stops the pool from being stocked.
pub async fn deploy(pool: &CaptchaPool, access: &Access, context: &Context) -> Option<Deployed> {
    let applied = match &pool.spec.gateway {
        Some(gateway) => apply(pool, gateway, access, context).await,
        None => {
            GATEWAY.recorded(pool)?;
            Err(remove(pool, context).await.err()?.into())
        }
    };
    Some(assess(GATEWAY, pool, applied))
}

/// Whether a pod may still be running.
pub async fn remove(pool: &CaptchaPool, context: &Context) -> Result<bool, kube::Error> {
    let name = GATEWAY.name(pool);
    delete::<Service>(pool, &names::sip_service(&pool.name_any()), context).await?;
    delete::<Service>(pool, &name, context).await?;
    delete::<PodDisruptionBudget>(pool, &name, context).await?;
    delete::<Deployment>(pool, &name, context).await
}

async fn apply(
    pool: &CaptchaPool,
    gateway: &Gateway,
    access: &Access,
    context: &Context,
) -> Result<Deployment, State> {
    let settings = &context.settings;
    let not_allowed = |message| State::new(Reason::NotAllowed, message);
    let image = (settings.gateway_image.as_deref())
        .ok_or_else(|| not_allowed("spec.gateway: the operator has no --gateway-image".into()))?;
    let version = async |secret, entry| access::check_secret(pool, secret, entry, context).await;
    version(gateway.sites_secret_ref.as_ref(), SITES_ENTRY).await?;
    let mut password_version = None;
    if let Some(redis) = &gateway.redis {
        access::check_endpoint("spec.gateway.redis.url", &redis.url, settings)
            .map_err(not_allowed)?;
        version(redis.ca_secret_ref.as_ref(), CA_ENTRY).await?;
        password_version = version(redis.credentials_secret_ref.as_ref(), PASSWORD_ENTRY).await?;
    }
    if let Some(sip) = &gateway.sip {
        check_peers(sip, settings).map_err(not_allowed)?;
    }
    let inputs = GatewayInputs {
        pod: access.pod_inputs(pool, settings),
        gateway,
        extra_pools: &extra_pools::resolve(pool, gateway, context).await?,
        image,
        credentials_version: access.credentials_version.as_deref(),
        password_version: password_version.as_deref(),
    };
    let objects = inputs.build();
    converge(GATEWAY, pool, objects.service, context).await?;
    if let Some(service) = objects.sip_service {
        converge(GATEWAY, pool, service, context).await?;
    } else {
        delete::<Service>(pool, &names::sip_service(&pool.name_any()), context).await?;
    }
    converge(GATEWAY, pool, objects.budget, context).await?;
    converge(GATEWAY, pool, objects.deployment, context).await
}

/// A peer decides where audio is sent, so a tenant could otherwise aim packets at any address.
fn check_peers(sip: &Sip, settings: &Settings) -> Result<(), String> {
    let is_allowed = |text: &&String| {
        let mut allowed = settings.allowed_sip_networks.iter();
        network(text).is_some_and(|network| allowed.any(|allowed| allowed.contains(&network)))
    };
    let mut named = sip
        .peers
        .iter()
        .flat_map(|peer| peer.media.iter().chain([&peer.address]));
    match named.find(|text| !is_allowed(text)) {
        None => Ok(()),
        Some(text) => Err(format!(
            "spec.gateway.sip.peers: {text} is not within the chart's gateway.sip.allowedNetworks"
        )),
    }
}

#[cfg(test)]
mod tests;
