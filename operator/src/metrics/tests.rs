use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use captchapool_pool::GpuReport;
use captchapool_tests::in_repo;
use captchapool_tests::promises::hold_metrics;
use jiff::Timestamp;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, text};

use super::pools::encode_pools;
use super::*;
use crate::cluster::caches::Caches;
use crate::fixtures::settings_with;
use crate::reconcile::Context;

const REPORT: &str = "tests/fixtures/stored/store/reports/evaluation-1798088528170-a20c971a.json";

/// A pool for which no series is absent.
#[derive(Debug)]
struct FullPool;

impl Collector for FullPool {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        let report = std::fs::read(in_repo(REPORT)).unwrap();
        let figures = Figures {
            namespace: "shop".into(),
            name: "signup".into(),
            ready_listeners: Some(1),
            stock: Some(StockFigures {
                clips: 1,
                in_flight: 1,
                oldest: Some(Timestamp::UNIX_EPOCH),
                used_per_second: 1.0,
            }),
            strength: StrengthFigures {
                interval: Some(Duration::from_hours(1)),
                evaluation: Some(serde_json::from_slice(&report).unwrap()),
                was_promoted: Some(true),
                budget_left: Some(1),
                ..StrengthFigures::default()
            },
            last_gpu: GpuReport {
                mean_utilization: Some(1.0),
                peak_memory_bytes: Some(1.0),
                peak_temperature_celsius: Some(1.0),
                mean_power_watts: Some(1.0),
                ..GpuReport::default()
            },
            ..Figures::default()
        };
        encode_pools(&[figures], &mut encoder)
    }
}

#[tokio::test]
async fn the_operators_metrics_are_as_promised() {
    let settings = settings_with("--max-gpus=1");
    let never_called = kube::Config::new("http://127.0.0.1:1".parse().unwrap());
    let client = kube::Client::try_from(never_called).unwrap();
    let metrics = Arc::new(Metrics::default());
    let context = Context::new(client, settings, Caches::default(), Arc::clone(&metrics));
    let context = Arc::new(context);
    metrics.report_on(&context);

    let (mut registry, mut page) = (Metrics::registry(&metrics), String::new());
    registry.register_collector(Box::new(FullPool));
    text::encode(&mut page, &registry).unwrap();
    hold_metrics("operator", &page);
}
