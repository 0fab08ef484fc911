//! The metrics page, with the gauges that are read when it is asked for.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use axum::Router;
use axum::http::{StatusCode, header};
use axum::routing::get;
use prometheus_client::encoding::text;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use crate::config::LiveConfig;
use crate::metrics::{Metrics, pool_label};
use crate::risk::work;
use crate::state::State;
use crate::supply::{Pools, ServedPool};

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub struct MetricsPage {
    pub metrics: Arc<Metrics>,
    pub pools: Arc<Pools>,
    pub config: Arc<LiveConfig>,
    pub state: Arc<dyn State>,
    pub base_work: u32,
    pub has_calls: bool,
}

impl MetricsPage {
    /// For a port of their own, so that exposing the gateway does not expose them.
    pub fn routes(self) -> Router {
        let page = Arc::new(self);
        let reply = move || {
            let text = page.render().map_err(|_| StatusCode::INTERNAL_SERVER_ERROR);
            std::future::ready(text.map(|text| ([(header::CONTENT_TYPE, OPENMETRICS)], text)))
        };
        Router::new().route("/metrics", get(reply))
    }

    fn render(&self) -> Result<String, std::fmt::Error> {
        let mut all = Registry::with_prefix("captchapool_gateway");
        self.register_by_pool(&mut all);
        // What belongs to no one pool goes under the name of the gateway's own.
        let own = pool_label(&self.pools.own().settings);
        self.register_overall(all.sub_registry_with_label(("pool".into(), own.into())));
        let mut page = String::new();
        text::encode(&mut page, &all).map(|()| page)
    }

    fn register_by_pool(&self, all: &mut Registry) {
        let has_listener = self.pools.any_has_listener();
        self.metrics.register_by_pool(all, has_listener);
        let mut gauge = |name: &str, help: &str, read: &dyn Fn(&ServedPool) -> usize| {
            let gauges = Family::<[(&str, String); 1], Gauge>::default();
            for served in self.pools.all() {
                let label = [("pool", pool_label(&served.settings))];
                gauges.get_or_create(&label).set(read(served) as i64);
            }
            all.register(name, help, gauges);
        };
        gauge(
            "held_clips",
            "Clips claimed and not handed out. They are not in the pool's stock",
            &|pool| pool.buffer.count(),
        );
        gauge(
            "audio_bytes",
            "Audio in memory: held clips and, without Redis, open challenges",
            &|pool| pool.buffer.audio_bytes(),
        );
        gauge(
            "audio_limit_bytes",
            "`spec.gateway.audioMemoryMiB`, at which claiming stops",
            &|pool| pool.buffer.audio_limit_bytes,
        );
        gauge(
            "store_up",
            "Whether the last listing of revoked revisions succeeded within 3 s",
            &|pool| pool.is_store_up.load(Relaxed).into(),
        );
        gauge(
            "work",
            "Hashes that a clip costs a client with no failures: `spec.gateway.work`, or up to 8 \
             times that as stock falls",
            &|pool| work::price(self.base_work, 0, pool.buffer.scarcity()) as usize,
        );
    }

    fn register_overall(&self, all: &mut Registry) {
        let has_levels = self.config.get().sites.any_adapts();
        (self.metrics).register_overall(all, has_levels, self.has_calls);
        let gauge = |holds: bool| ConstGauge::new(i64::from(holds));
        let is_state_up = self.state.epoch().is_ok();
        all.register(
            "state_up",
            "0 while Redis does not answer, and otherwise 1",
            gauge(is_state_up),
        );
        all.register(
            "config_valid",
            "0 while the keys or sites file is unusable and the last good ones stand in, and \
             otherwise 1",
            gauge(self.config.is_valid()),
        );
    }
}
