//! The gateway's life: open what it needs, serve, and give back the clips that it did not use.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::{FutureExt, TryFutureExt, future};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{error, info, warn};

use crate::clock::Clock;
use crate::config::{self, Flags, LiveConfig, Settings};
use crate::flow::{Calls, Flow, Parts};
use crate::http::{self, MetricsPage};
use crate::risk::behaviour::Scorer;
use crate::risk::budget::RequestBudget;
use crate::risk::difficulty::{AdaptiveDifficulty, SYNC_INTERVAL};
use crate::sip::SipServer;
use crate::state::{Memory, Redis, State};
use crate::supply::{self, Claimer, Pools};

/// A store that is slower than this to start with does not hold up verification.
const FIRST_FETCH: Duration = Duration::from_secs(5);
const RELOAD_INTERVAL: Duration = Duration::from_secs(2);

pub struct Service {
    settings: Settings,
    parts: Parts,
    flow: Flow,
    claimers: Vec<Claimer>,
}

impl Service {
    /// Fails only for what a retry would not mend. A service that is merely down is waited for.
    pub async fn open(flags: Flags, clock: Clock) -> Result<Self> {
        let settings = flags.resolve()?;
        let pools = Arc::new(Pools::open(&settings, &clock).await?);
        let config = Arc::new(LiveConfig::load(&settings, clock.clone())?);
        let state = open_state(&settings, &pools, &clock).await?;
        let parts = Parts::new(config, state, pools, Scorer::simulated()?, clock);
        let flow = Flow::new(&settings.gateway, &parts)?;
        let claimers = open_claimers(&parts).await?;
        if let Some(version) = settings.gateway.behaviour_model.clone() {
            adopt_behaviour_model(&parts, version).await?;
        }
        Ok(Self {
            settings,
            parts,
            flow,
            claimers,
        })
    }

    pub async fn run(self) -> Result<()> {
        let (settings, parts) = (&self.settings, &self.parts);
        let mut signals = [
            signal(SignalKind::terminate())?,
            signal(SignalKind::interrupt())?,
        ];
        let [draining, hang_up, stop_claiming] = [(); 3].map(|()| CancellationToken::new());
        // Before any batch is claimed, so that a port in use costs no clips.
        let listener = bind(settings.listen).await?;
        serve_metrics(settings, parts).await?;
        let sip = open_sip(settings, parts, &draining).await?;

        for served in parts.pools.all() {
            tokio::spawn(supply::watch_revocations(Arc::clone(served)));
        }
        let start = |claimer: Claimer| tokio::spawn(claimer.run(stop_claiming.clone()));
        let claiming: Vec<_> = self.claimers.into_iter().map(start).collect();
        let requests = RequestBudget::new(&settings.gateway.limits, parts.clock.clone());
        let requests = Arc::new(requests);
        tokio::spawn(keep_current(parts.config.clone(), requests.clone()));
        let sync_difficulty = || parts.difficulty.sync(&parts.pools.own().pool);
        let buffers = parts.pools.all().iter().map(|served| &served.buffer);
        let filled = future::join_all(buffers.map(|buffer| buffer.first_filled()));
        let prepared = future::join(filled, sync_difficulty());
        timeout(FIRST_FETCH, prepared).await.ok();
        tokio::spawn(keep_learning(parts.difficulty.clone(), parts.pools.clone()));
        announce(settings, &parts.config, listener.local_addr()?);

        let calls = sip.map(|server| tokio::spawn(server.run(hang_up.clone())));
        let routes = http::routes(http::Context {
            flow: self.flow,
            requests,
            metrics: parts.metrics.clone(),
            trusted_proxies: settings.trusted_proxies.clone(),
            demo_secret: settings.has_demo.then(|| parts.config.demo_secret.clone()),
            draining: draining.clone(),
        });
        let stop = async {
            future::select_all(signals.iter_mut().map(|signal| signal.recv().boxed())).await;
            draining.cancel();
            sleep(settings.drain).await;
            hang_up.cancel();
        };
        http::listen(listener, routes, settings.trusted_proxies.clone(), stop).await;

        future::join_all(calls).await;
        stop_claiming.cancel();
        let synced = timeout(FIRST_FETCH, sync_difficulty());
        let (returned, _) = future::join(future::join_all(claiming), synced).await;
        returned.into_iter().try_for_each(|result| result?)
    }
}

async fn open_state(settings: &Settings, pools: &Pools, clock: &Clock) -> Result<Arc<dyn State>> {
    if let Some(url) = &settings.redis {
        let location = pools.own().pool.store().location("");
        return Ok(Redis::open(url, settings.redis_ca.clone(), &location).await?);
    }
    let memory = Arc::new(Memory::new(clock.clone()));
    tokio::spawn(Arc::clone(&memory).keep_sweeping());
    Ok(memory)
}

async fn open_claimers(parts: &Parts) -> Result<Vec<Claimer>> {
    let claimer = |served| {
        let (config, metrics) = (parts.config.clone(), parts.metrics.clone());
        Claimer::new(served, config, metrics, parts.clock.clone())
    };
    let mut claimers: Vec<_> = parts.pools.all().iter().cloned().map(claimer).collect();
    let probes = (claimers.iter_mut()).map(|claimer| timeout(FIRST_FETCH, claimer.probe()));
    for probed in future::join_all(probes).await {
        if let Ok(Err(error)) = probed
            && !error.is_transient()
        {
            return Err(error.into());
        }
    }
    Ok(claimers)
}

/// It goes on trying in the background if the store is down.
async fn adopt_behaviour_model(parts: &Parts, version: String) -> Result<()> {
    let (scorer, pool) = (parts.scorer.clone(), parts.pools.own().pool.clone());
    let mut adopting = Box::pin(async move { scorer.adopt(&pool, &version).await });
    if let Ok(adopted) = timeout(FIRST_FETCH, &mut adopting).await {
        return adopted;
    }
    tokio::spawn(adopting.inspect_err(|error| {
        error!("scoring behaviour with the simulated model: {error:#}");
    }));
    Ok(())
}

async fn serve_metrics(settings: &Settings, parts: &Parts) -> Result<()> {
    let Some(address) = settings.metrics_listen else {
        return Ok(());
    };
    let page = MetricsPage {
        metrics: parts.metrics.clone(),
        pools: parts.pools.clone(),
        config: parts.config.clone(),
        state: parts.state.clone(),
        base_work: settings.gateway.work,
        has_calls: settings.sip.is_some(),
    };
    let (listener, never) = (bind(address).await?, future::pending());
    tokio::spawn(http::listen(listener, page.routes(), Vec::new(), never));
    Ok(())
}

async fn open_sip(
    settings: &Settings,
    parts: &Parts,
    draining: &CancellationToken,
) -> Result<Option<SipServer>> {
    let Some(sip) = &settings.sip else {
        return Ok(None);
    };
    let calls = Calls::new(
        sip.clone(),
        &settings.gateway.limits,
        parts.pools.own().clone(),
        parts.metrics.clone(),
        parts.clock.clone(),
    );
    let server = SipServer::open(sip.clone(), calls, parts.metrics.clone(), draining.clone());
    server.await.map(Some)
}

async fn bind(address: SocketAddr) -> Result<TcpListener> {
    (TcpListener::bind(address).await).with_context(|| format!("cannot listen on {address}"))
}

fn announce(settings: &Settings, config: &LiveConfig, address: SocketAddr) {
    for pool in &settings.pools {
        info!("serving {} on http://{address}", pool.store);
    }
    if settings.gateway.test_keys {
        warn!("the public test keys are accepted");
    }
    if settings.has_demo && !config::is_in_pod() {
        let secret = &config.demo_secret;
        println!("The demo form is at http://{address}/");
        println!("Its site key is demo, and its secret is {secret}");
    }
}

async fn keep_learning(difficulty: Arc<AdaptiveDifficulty>, pools: Arc<Pools>) {
    loop {
        sleep(SYNC_INTERVAL).await;
        difficulty.sync(&pools.own().pool).await;
    }
}

async fn keep_current(config: Arc<LiveConfig>, requests: Arc<RequestBudget>) {
    loop {
        sleep(RELOAD_INTERVAL).await;
        config.reload();
        requests.forget_idle();
    }
}
