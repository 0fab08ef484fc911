use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use captchapool_crds::spec::Design;
use tokio::net::TcpListener;
use tokio::sync::Notify;
use tracing::{info, warn};

use super::keys;
use super::site::SiteArgs;
use crate::failure::{EXIT_REFUSED, exit_code, refusal};
use crate::listen::Ears;
use crate::listen::service::{Queue, Service, UNTRAINED};
use crate::metrics;
use crate::site::Site;

#[derive(clap::Args)]
pub struct Listen {
    /// Where to serve gateways
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8081")]
    listen: SocketAddr,

    #[command(flatten)]
    site: SiteArgs,
}

impl Listen {
    pub fn run(mut self) -> Result<()> {
        // A run's metrics count clips, and a listener makes none.
        let metrics_listen = self.site.metrics_listen.take();
        self.site.run(|site| self.serve(site, metrics_listen))
    }

    fn serve(&self, site: &Site, metrics_listen: Option<SocketAddr>) -> Result<()> {
        let (spec, hardware, stores) = (&site.spec, &site.hardware, &site.models.stores);
        let is_spoken = spec.challenge.design == Design::SpokenRepeat;
        ensure!(
            is_spoken,
            refusal("spec.challenge.design must be SpokenRepeat")
        );
        let waiting = spec.listener.clone().unwrap_or_default().queue as usize;
        let keys_file = self.site.keys.clone();
        let service = Arc::new(Service {
            ears: Ears::load(&site.models, hardware.compute)?,
            settings: spec.challenge.spoken_repeat.clone().unwrap_or_default(),
            read_keys: Box::new(move || keys::load(keys_file.as_deref())),
            queue: Queue::new(hardware.workers, hardware.threads_a_worker(), waiting),
            voices: Default::default(),
        });
        match site.wait(service.update_voices(&site.pool)) {
            Err(error) if exit_code(&error) == EXIT_REFUSED => return Err(error),
            _ if service.check_ready().is_err() => warn!("not ready: {UNTRAINED}"),
            _ => {}
        }
        (stores.runtime).spawn(Arc::clone(&service).follow_voices(site.pool.clone()));
        if let Some(address) = metrics_listen {
            metrics::serve(service.queue.registry(), address, stores)?;
        }

        let socket = (site.wait(TcpListener::bind(self.listen)))
            .with_context(|| format!("cannot listen on {}", self.listen))?;
        info!("listening on http://{}", socket.local_addr()?);
        let stop = Arc::new(Notify::new());
        let notice = Arc::clone(&stop);
        let _deferred = site.signals.defer(move || notice.notify_one());
        let serving = axum::serve(socket, service.routes());
        let serving = serving.with_graceful_shutdown(async move { stop.notified().await });
        Ok(site.wait(serving.into_future())?)
    }
}
