//! The gateway's life: open what it needs, serve, and give back the clips that it did not use.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use captchapool_pool::Pool;
use captchapool_pool::store::Connector;
use futures::{FutureExt, TryFutureExt, future};
use prometheus_client::metrics::gauge::Gauge;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{error, info, warn};

use crate::behaviour::Scorer;
use crate::client::RequestLimit;
use crate::config::LiveConfig;
use crate::difficulty::{Learner, SYNC_INTERVAL};
use crate::http;
use crate::metrics::Metrics;
use crate::pools::Served;
use crate::recordings::Listeners;
use crate::settings::{self, Flags, Settings};
use crate::shelf::Shelf;
use crate::sip::Switchboard;
use crate::state::{self, State};
use crate::supply::{self, Supply};

const S3_ATTEMPTS: u32 = 3;
/// A store that is slower than this to start with does not hold up verification.
const FIRST_FETCH: Duration = Duration::from_secs(5);

/// What all requests share.
pub struct Gateway {
    pub settings: Settings,
    pub config: LiveConfig,
    pub state: Arc<dyn State>,
    /// Never empty.
    pub pools: Vec<Served>,
    pub scorer: Scorer,
    pub learner: Learner,
    pub listeners: Listeners,
    pub requests: RequestLimit,
    pub metrics: Metrics,
    pub is_stopping: AtomicBool,
}

pub struct Service {
    gateway: Arc<Gateway>,
    supplies: Vec<Supply>,
}

impl Service {
    /// Fails only for what a retry would not mend. A service that is merely down is waited for.
    pub async fn open(flags: Flags) -> Result<Self> {
        let settings = flags.resolve()?;
        let connector = Connector::new(S3_ATTEMPTS);
        let mut pools = Vec::new();
        for (index, pool) in settings.pools.iter().enumerate() {
            pools.push(Served {
                index,
                pool: Pool::new(connector.open(&pool.store, &pool.access).await?),
                shelf: Shelf::new(pool.shelf_life, settings.gateway.audio_memory_mib),
                store_up: Gauge::default(),
                settings: pool.clone(),
            });
        }
        let gateway = Arc::new(Gateway {
            config: LiveConfig::load(&settings)?,
            state: state::open(&settings, &pools[0].pool.store().location("")).await?,
            requests: RequestLimit::new(settings.gateway.limits.client_requests),
            metrics: Metrics::new(),
            scorer: Scorer::simulated()?,
            learner: Learner::default(),
            listeners: Listeners::new()?,
            is_stopping: AtomicBool::new(false),
            pools,
            settings,
        });
        let supply = |index| Supply::new(Arc::clone(&gateway), index);
        let mut supplies: Vec<Supply> = (0..gateway.pools.len()).map(supply).collect();
        let probes = supplies
            .iter_mut()
            .map(|supply| timeout(FIRST_FETCH, supply.probe()));
        for probed in future::join_all(probes).await {
            if let Ok(Err(error)) = probed
                && !error.is_transient()
            {
                return Err(error.into());
            }
        }
        if let Some(version) = gateway.settings.gateway.behaviour_model.clone() {
            let (scorer, pool) = (gateway.scorer.clone(), gateway.own().pool.clone());
            // It goes on trying in the background if the store is down.
            let mut adopting = Box::pin(async move { scorer.adopt(&pool, &version).await });
            match timeout(FIRST_FETCH, &mut adopting).await {
                Ok(adopted) => adopted?,
                Err(_) => drop(tokio::spawn(adopting.inspect_err(|error| {
                    error!("scoring behaviour with the simulated model: {error:#}");
                }))),
            }
        }
        Ok(Self { gateway, supplies })
    }

    pub async fn run(self) -> Result<()> {
        let Self { gateway, supplies } = self;
        let settings = &gateway.settings;
        let mut signals = [
            signal(SignalKind::terminate())?,
            signal(SignalKind::interrupt())?,
        ];
        // Before any batch is claimed, so that a port in use costs no clips.
        let listener = bind(settings.listen).await?;
        if let Some(address) = settings.metrics_listen {
            let routes = http::metrics_routes(&gateway);
            tokio::spawn(http::listen(
                bind(address).await?,
                routes,
                Vec::new(),
                future::pending(),
            ));
        }
        let mut switchboard = None;
        if let Some(policy) = &settings.sip {
            switchboard = Some(Switchboard::open(&gateway, policy).await?);
        }
        let stop_supplies = CancellationToken::new();
        let start = |(index, supply): (usize, Supply)| {
            tokio::spawn(supply::watch_revocations(Arc::clone(&gateway), index));
            tokio::spawn(supply.run(stop_supplies.clone()))
        };
        let supplying: Vec<_> = supplies.into_iter().enumerate().map(start).collect();
        tokio::spawn(keep_house(Arc::clone(&gateway)));
        let filled = future::join_all(
            gateway
                .pools
                .iter()
                .map(|served| served.shelf.first_filled()),
        );
        timeout(FIRST_FETCH, future::join(filled, gateway.share_lessons()))
            .await
            .ok();
        tokio::spawn(keep_learning(Arc::clone(&gateway)));
        announce(&gateway, listener.local_addr()?);

        let hang_up = CancellationToken::new();
        let calls = switchboard.map(|switchboard| tokio::spawn(switchboard.run(hang_up.clone())));
        let stop = async {
            future::select_all(signals.iter_mut().map(|signal| signal.recv().boxed())).await;
            gateway.is_stopping.store(true, Ordering::Relaxed);
            sleep(settings.drain).await;
            hang_up.cancel();
        };
        http::listen(
            listener,
            http::routes(&gateway),
            settings.trusted_proxies.clone(),
            stop,
        )
        .await;
        future::join_all(calls).await;
        stop_supplies.cancel();
        let shared = timeout(FIRST_FETCH, gateway.share_lessons());
        let (returned, _) = future::join(future::join_all(supplying), shared).await;
        returned.into_iter().try_for_each(|result| result?)
    }
}

async fn bind(address: SocketAddr) -> Result<TcpListener> {
    (TcpListener::bind(address).await).with_context(|| format!("cannot listen on {address}"))
}

fn announce(gateway: &Gateway, address: SocketAddr) {
    for pool in &gateway.settings.pools {
        info!("serving {} on http://{address}", pool.store);
    }
    if gateway.settings.gateway.test_keys {
        warn!("the public test keys are accepted");
    }
    if gateway.settings.has_demo && !settings::is_in_pod() {
        println!("The demo form is at http://{address}/");
        println!(
            "Its site key is demo, and its secret is {}",
            gateway.config.demo_secret
        );
    }
}

async fn keep_learning(gateway: Arc<Gateway>) {
    loop {
        sleep(SYNC_INTERVAL).await;
        gateway.share_lessons().await;
    }
}

async fn keep_house(gateway: Arc<Gateway>) {
    loop {
        sleep(Duration::from_secs(2)).await;
        gateway.config.reload();
        gateway.requests.forget_idle();
    }
}
