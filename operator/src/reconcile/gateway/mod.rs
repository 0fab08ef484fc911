//! Keeps a pool's gateway deployed, or removed.

mod objects;

use std::fmt::Debug;

use captchapool_crds::CaptchaPool;
use captchapool_crds::spec::{Gateway, Sip, network};
use captchapool_crds::status::GatewayStatus;
use k8s_openapi::NamespaceResourceScope;
use k8s_openapi::api::apps::v1::Deployment;
use k8s_openapi::api::core::v1::Service;
use k8s_openapi::api::policy::v1::PodDisruptionBudget;
use kube::api::{DeleteParams, Patch, PatchParams};
use kube::{Resource, ResourceExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Context;
use super::access::{self, Access};
use super::state::{Reason, State};
use crate::names;
use crate::settings::Settings;
use crate::views::is_owned_by;
use objects::{Blueprint, CA_ENTRY, PASSWORD_ENTRY, SITES_ENTRY};

pub const GATEWAY_READY: &str = "GatewayReady";

trait Child:
    Resource<DynamicType = (), Scope = NamespaceResourceScope>
    + Clone
    + Debug
    + Serialize
    + DeserializeOwned
{
}

impl Child for Deployment {}
impl Child for Service {}
impl Child for PodDisruptionBudget {}

pub struct Deployed {
    pub status: GatewayStatus,
    pub state: State,
}

/// `None` for a pool that has no gateway. A fault here never stops the pool from being stocked.
pub async fn deploy(pool: &CaptchaPool, access: &Access, context: &Context) -> Option<Deployed> {
    let before = pool.status.as_ref().and_then(|s| s.gateway.as_ref());
    let mut status = before.cloned().unwrap_or_default();
    status.service = names::gateway(&pool.name_any());
    let state = match &pool.spec.gateway {
        None if before.is_none() => return None,
        None => remove(pool, context).await.err()?.into(),
        Some(gateway) => match apply(pool, gateway, access, context).await {
            Ok(deployment) => {
                let ready = deployment.status.as_ref().and_then(|s| s.ready_replicas);
                status.ready_replicas = ready.unwrap_or(0).unsigned_abs();
                progress(&deployment, status.ready_replicas, gateway.replicas)
            }
            Err(problem) => problem,
        },
    };
    Some(Deployed { status, state })
}

/// Whether a pod may still be running.
pub async fn remove(pool: &CaptchaPool, context: &Context) -> Result<bool, kube::Error> {
    let name = names::gateway(&pool.name_any());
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
    let blueprint = Blueprint {
        pool,
        gateway,
        image,
        access,
        password_version,
        settings,
    };
    let objects = blueprint.build();
    converge::<Service>(pool, objects.service, context).await?;
    if let Some(service) = objects.sip_service {
        converge::<Service>(pool, service, context).await?;
    } else {
        delete::<Service>(pool, &names::sip_service(&pool.name_any()), context).await?;
    }
    converge::<PodDisruptionBudget>(pool, objects.budget, context).await?;
    converge(pool, objects.deployment, context).await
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

/// Reads first, so that an idle pool causes no write and nobody else's object is taken over.
async fn converge<K: Child>(
    pool: &CaptchaPool,
    wanted: Value,
    context: &Context,
) -> Result<K, State> {
    let (api, name) = (
        context.beside::<K>(&pool.metadata),
        wanted["metadata"]["name"]
            .as_str()
            .unwrap_or_default()
            .to_owned(),
    );
    match api.get_opt(&name).await? {
        Some(live) if !is_owned_by(live.meta(), &pool.metadata) => {
            let message = format!("the {} {name} is not this pool's", K::kind(&()));
            Err(State::new(Reason::GatewayNameTaken, message))
        }
        Some(live) if is_within(&wanted, &json!(live)) => Ok(live),
        _ => {
            // By way of its type, which drops the nulls.
            let wanted: K = serde_json::from_value(wanted)
                .map_err(|error| State::new(Reason::InvalidSpec, error.to_string()))?;
            let options = PatchParams::apply(names::MANAGER).force();
            Ok(api.patch(&name, &options, &Patch::Apply(wanted)).await?)
        }
    }
}

/// Whether it was still there. In the foreground, so that it outlasts its pods.
async fn delete<K: Child>(
    pool: &CaptchaPool,
    name: &str,
    context: &Context,
) -> Result<bool, kube::Error> {
    let api = context.beside::<K>(&pool.metadata);
    let live = api.get_opt(name).await?;
    let own = live.filter(|live| is_owned_by(live.meta(), &pool.metadata));
    if (own.as_ref()).is_some_and(|own| own.meta().deletion_timestamp.is_none()) {
        api.delete(name, &DeleteParams::foreground()).await?;
    }
    Ok(own.is_some())
}

/// The API server adds defaults and drops what is empty, so neither is a difference.
fn is_within(wanted: &Value, live: &Value) -> bool {
    match wanted {
        Value::Null => true,
        Value::Object(fields) => (fields.iter()).all(|(name, field)| is_within(field, &live[name])),
        Value::Array(items) => (items.iter().zip(0..)).all(|(item, at)| is_within(item, &live[at])),
        value => value == live,
    }
}

fn progress(deployment: &Deployment, ready: u32, wanted: u32) -> State {
    let status = deployment.status.clone().unwrap_or_default();
    let is_rolled_out = status.observed_generation == deployment.metadata.generation
        && status.updated_replicas.unwrap_or(0) == status.replicas.unwrap_or(0);
    let counts = format!("{ready} of {wanted} gateway replicas are ready");
    if !is_rolled_out {
        State::new(Reason::GatewayStarting, format!("rolling out; {counts}"))
    } else if ready < wanted {
        State::new(Reason::GatewayStarting, counts)
    } else {
        State::new(Reason::Serving, counts)
    }
}
