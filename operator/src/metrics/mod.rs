//! What `/metrics` shows. `docs/reference/metrics.md` describes each series.

mod strength;
#[cfg(test)]
mod tests;

pub use strength::StrengthFigures;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock, Weak};

use captchapool_crds::status::{JobRecord, JobResult, Task};
use captchapool_pool::{GpuReport, RunReport};
use jiff::Timestamp;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::reconcile::Context;

/// One pool's figures.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    pub namespace: String,
    pub name: String,
    pub size: u32,
    pub refresh_interval_seconds: f64,
    pub is_ready: bool,
    pub is_stalled: bool,
    pub is_suspended: bool,
    /// `None` unless the pool should have some, and while they cannot be counted.
    pub ready_listeners: Option<u32>,
    /// `None` while the store cannot be read.
    pub stock: Option<StockFigures>,
    pub strength: StrengthFigures,
    jobs: BTreeMap<JobResult, u32>,
    attempted: f64,
    admitted: f64,
    generation_seconds: f64,
    gpu_seconds: f64,
    gpu_joules: f64,
    last_gpu: GpuReport,
}

#[derive(Clone, Copy, Debug)]
pub struct StockFigures {
    pub clips: u32,
    pub in_flight: u32,
    pub oldest: Option<Timestamp>,
    pub used_per_second: f64,
}

impl Figures {
    pub fn count_job(&mut self, record: &JobRecord, reports: &[RunReport]) {
        let is_generation = record.task == Task::Generate;
        *self.jobs.entry(record.result).or_default() += u32::from(is_generation);
        for report in reports {
            self.attempted += f64::from(report.attempted);
            self.admitted += f64::from(report.admitted);
            if is_generation {
                self.generation_seconds += report.seconds;
            }
            if let Some(gpu) = &report.gpu {
                self.gpu_seconds += gpu.seconds;
                self.gpu_joules += gpu.joules.unwrap_or(0.0);
                self.last_gpu = gpu.clone();
            }
        }
    }
}

/// A name, its help, and its value for a pool that has one.
type Series = (&'static str, &'static str, fn(&Figures) -> Option<f64>);

#[rustfmt::skip]
const GAUGES: [Series; 15] = [
    ("stock_clips", "Unclaimed clips.", |f| Some(f.stock?.clips.into())),
    ("target_clips", "The pool's size.", |f| Some(f.size.into())),
    ("in_flight_clips", "Clips that Jobs have yet to deliver.", |f| Some(f.stock?.in_flight.into())),
    ("oldest_clip_age_seconds", "Age of the oldest unclaimed clip.", oldest_clip_age_seconds),
    ("refresh_interval_seconds", "The age at which clips expire.", |f| Some(f.refresh_interval_seconds)),
    ("use_rate_clips_per_second", "Recent rate of claims.", |f| Some(f.stock?.used_per_second)),
    ("time_to_empty_seconds", "Stock over the rate of use.", time_to_empty_seconds),
    ("ready", "Whether the pool is Ready.", |f| Some(f.is_ready.into())),
    ("stalled", "Whether the pool is Stalled.", |f| Some(f.is_stalled.into())),
    ("suspended", "Whether the pool is suspended.", |f| Some(f.is_suspended.into())),
    ("ready_listeners", "Listener pods that are ready.", |f| f.ready_listeners.map(f64::from)),
    ("last_job_gpu_utilization_ratio", "Mean GPU use.", |f| f.last_gpu.mean_utilization),
    ("last_job_gpu_memory_bytes", "Peak GPU memory.", |f| f.last_gpu.peak_memory_bytes),
    ("last_job_gpu_temperature_celsius", "Peak GPU temperature.", |f| f.last_gpu.peak_temperature_celsius),
    ("last_job_gpu_power_watts", "Mean GPU power.", |f| f.last_gpu.mean_power_watts),
];

#[rustfmt::skip]
const COUNTERS: [Series; 5] = [
    ("clips_attempted", "Clips that finished Jobs perturbed.", |f| Some(f.attempted)),
    ("clips_admitted", "Clips that finished Jobs admitted.", |f| Some(f.admitted)),
    ("generation_seconds", "Pod time that finished Jobs spent generating.", |f| Some(f.generation_seconds)),
    ("gpu_seconds", "GPU time of finished Jobs.", |f| Some(f.gpu_seconds)),
    ("gpu_energy_joules", "GPU energy of finished Jobs.", |f| Some(f.gpu_joules)),
];

const JOB_RESULTS: [(JobResult, &str); 4] = [
    (JobResult::Succeeded, "succeeded"),
    (JobResult::Failed, "failed"),
    (JobResult::Refused, "refused"),
    (JobResult::Cancelled, "cancelled"),
];

fn oldest_clip_age_seconds(figures: &Figures) -> Option<f64> {
    Some(
        Timestamp::now()
            .duration_since(figures.stock?.oldest?)
            .as_secs_f64(),
    )
}

fn time_to_empty_seconds(figures: &Figures) -> Option<f64> {
    let stock = figures.stock.filter(|stock| stock.used_per_second > 0.0)?;
    Some(f64::from(stock.clips) / stock.used_per_second)
}

#[derive(Debug)]
pub struct Metrics {
    pub reconcile_seconds: Histogram,
    pub reconcile_errors: Counter,
    /// Set on winning the election.
    leading: OnceLock<Weak<Context>>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            reconcile_seconds: Histogram::new(exponential_buckets(0.005, 2.0, 14)),
            reconcile_errors: Counter::default(),
            leading: OnceLock::new(),
        }
    }
}

impl Metrics {
    pub fn registry(metrics: &Arc<Self>) -> Registry {
        let mut registry = Registry::with_prefix("captchapool");
        let (seconds, errors) = (
            metrics.reconcile_seconds.clone(),
            metrics.reconcile_errors.clone(),
        );
        registry.register(
            "operator_reconcile_seconds",
            "Time to reconcile a pool",
            seconds,
        );
        registry.register(
            "operator_reconcile_errors",
            "Reconciles that a store or the API failed",
            errors,
        );
        registry.register_collector(Box::new(Arc::clone(metrics)));
        registry
    }

    pub fn report_on(&self, context: &Arc<Context>) {
        self.leading.get_or_init(|| Arc::downgrade(context));
    }
}

/// Series are made at each scrape from the pools that exist, so a deleted pool leaves none behind.
impl Collector for Metrics {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        let context = self.leading.get().and_then(Weak::upgrade);
        let in_use = context
            .as_ref()
            .map(|context| context.gpu_holdings().values().sum());
        for (name, help, value) in [
            (
                "operator_leader",
                "Whether this replica leads.",
                Some(context.is_some().into()),
            ),
            (
                "operator_gpus_in_use",
                "GPUs that unfinished Jobs ask for.",
                in_use,
            ),
            (
                "operator_gpus_limit",
                "The cap on GPUs.",
                context.as_ref().and_then(|c| c.settings.max_gpus),
            ),
        ] {
            if let Some(value) = value {
                let gauge = ConstGauge::new(f64::from(value));
                gauge.encode(encoder.encode_descriptor(name, help, None, MetricType::Gauge)?)?;
            }
        }
        context.map_or(Ok(()), |context| {
            encode_pools(&context.figures(), &mut encoder)
        })
    }
}

/// Kubernetes names need no escaping in a label.
fn encode_pools(pools: &[Figures], encoder: &mut DescriptorEncoder) -> fmt::Result {
    for (kind, all) in [
        (MetricType::Gauge, &GAUGES[..]),
        (MetricType::Gauge, &strength::GAUGES),
        (MetricType::Counter, &COUNTERS),
    ] {
        for (name, help, value) in all {
            let mut family = encoder.encode_descriptor(name, help, None, kind)?;
            for (pool, value) in pools.iter().filter_map(|pool| Some((pool, value(pool)?))) {
                let labels = [("namespace", pool.namespace.as_str()), ("pool", &pool.name)];
                match (kind, family.encode_family(&labels)?) {
                    (MetricType::Counter, series) => ConstCounter::new(value).encode(series)?,
                    (_, series) => ConstGauge::new(value).encode(series)?,
                }
            }
        }
    }
    let mut family = encoder.encode_descriptor(
        "jobs",
        "Finished generation Jobs.",
        None,
        MetricType::Counter,
    )?;
    for pool in pools {
        for (result, label) in JOB_RESULTS {
            let labels = [
                ("namespace", pool.namespace.as_str()),
                ("pool", &pool.name),
                ("result", label),
            ];
            let count = pool.jobs.get(&result).copied().unwrap_or(0);
            ConstCounter::new(u64::from(count)).encode(family.encode_family(&labels)?)?;
        }
    }
    strength::encode_judges(pools, encoder)
}
