//! The gateway's life: open what it needs, serve, and give back the clips that it did not use.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use captchapool_pool::Pool;
use captchapool_pool::store::Connector;
use futures::{FutureExt, future};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use crate::client::RequestLimit;
use crate::config::LiveConfig;
use crate::http;
use crate::metrics::Metrics;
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
    pub shelf: Shelf,
    pub requests: RequestLimit,
    pub metrics: Metrics,
    pub is_stopping: AtomicBool,
}

pub struct Service {
    gateway: Arc<Gateway>,
    supply: Supply,
}

impl Service {
    /// Fails only for what a retry would not mend. A service that is merely down is waited for.
    pub async fn open(flags: Flags) -> Result<Self> {
        let settings = flags.resolve()?;
        let connector = Connector::new(S3_ATTEMPTS);
        let pool = Pool::new(connector.open(&settings.store, &settings.access).await?);
        let gateway = Arc::new(Gateway {
            config: LiveConfig::load(&settings)?,
            state: state::open(&settings, &pool.store().location("")).await?,
            shelf: Shelf::new(&settings),
            requests: RequestLimit::new(settings.gateway.limits.client_requests),
            metrics: Metrics::new(&settings),
            is_stopping: AtomicBool::new(false),
            settings,
        });
        let mut supply = Supply::new(pool, Arc::clone(&gateway));
        match timeout(FIRST_FETCH, supply.probe()).await {
            Ok(Err(error)) if !error.is_transient() => Err(error.into()),
            _ => Ok(Self { gateway, supply }),
        }
    }

    pub async fn run(self) -> Result<()> {
        let Self { gateway, supply } = self;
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
        let (stop_supply, stopped) = oneshot::channel();
        tokio::spawn(supply::watch_revocations(
            supply.pool(),
            Arc::clone(&gateway),
        ));
        tokio::spawn(keep_house(Arc::clone(&gateway)));
        let supplying = tokio::spawn(supply.run(stopped));
        timeout(FIRST_FETCH, gateway.shelf.first_filled())
            .await
            .ok();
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
        stop_supply.send(()).ok();
        supplying.await?
    }
}

async fn bind(address: SocketAddr) -> Result<TcpListener> {
    (TcpListener::bind(address).await).with_context(|| format!("cannot listen on {address}"))
}

fn announce(gateway: &Gateway, address: SocketAddr) {
    info!("serving {} on http://{address}", gateway.settings.store);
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

async fn keep_house(gateway: Arc<Gateway>) {
    loop {
        sleep(Duration::from_secs(2)).await;
        gateway.config.reload();
        gateway.requests.forget_idle();
    }
}
