use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::design;
use serde::Serialize;

use super::requests::{self, DAY_SECONDS, Requests};
use crate::batches::Writer;

pub const USUAL_CHALLENGES_A_DAY: [u64; 5] = [10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

// Assumptions.
/// The rest of a pod's time goes to starting, and to waiting for the next Job.
const BUSY_SHARE: f64 = 0.8;
const STOCK_SECONDS: f64 = 3600.0;
const PEAK_OVER_MEAN: f64 = 5.0;
/// Half of what one replica served in `docs/performance.md`, which was without Redis or S3.
const CLIPS_A_SECOND_A_GATEWAY: f64 = 1400.0;

// The CRD's bounds on `jobs.parallelism` and `size`.
pub(super) const MOST_PODS: f64 = 256.0;
pub(super) const MOST_STOCK: f64 = 10_000_000.0;

/// The operator keeps a claimed batch this long, and stocks as much again ahead of need.
const CLAIM_WINDOW_SECONDS: f64 = 600.0;

/// What an admitted clip costs one generator pod.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Costs {
    /// Wall time, with that of the clips that were refused.
    pub seconds_a_clip: f64,
    pub cores: u32,
    pub gpus: u32,
    pub served_bytes_a_clip: f64,
    /// With its sealed source and its share of the manifest.
    pub stored_bytes_a_clip: f64,
}

/// What one level of demand needs, over all of its pools.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Estimate {
    pub challenges_a_day: u64,
    /// Those that are served, and those that expire.
    pub clips_a_day: u64,
    pub pods: u64,
    pub gpus: u64,
    pub cores: u64,
    pub pools: u64,
    pub stock: u64,
    pub storage_bytes: u64,
    pub requests_a_day: Requests,
    pub gateways: u64,
}

pub fn estimate(spec: &CaptchaPoolSpec, costs: &Costs, challenges_a_day: u64) -> Estimate {
    let served = challenges_a_day as f64 * f64::from(design::rounds(&spec.challenge));
    let served_in = |seconds: f64| served * seconds / DAY_SECONDS;
    let stock = served_in(STOCK_SECONDS).ceil().max(spec.size.into());
    let claimed = served_in(CLAIM_WINDOW_SECONDS);
    let unclaimed = stock + claimed;
    // The oldest clips are served first, so none expires unless the stock outlasts its life.
    let made = served.max(unclaimed * DAY_SECONDS / life_seconds(spec));

    let pods = (made * costs.seconds_a_clip / DAY_SECONDS / BUSY_SHARE).ceil();
    let pools = (pods / MOST_PODS).max(stock / MOST_STOCK).ceil().max(1.0);
    let peak = served_in(PEAK_OVER_MEAN) / pools;
    let gateways_a_pool = (peak / CLIPS_A_SECOND_A_GATEWAY).ceil() + 1.0;

    let batch = clips_a_batch(spec, costs);
    let held = [unclaimed + claimed, claimed].map(|clips| clips / pools / batch);
    let requests_a_day = Requests::sum([
        (made / batch, requests::WRITE),
        (served / batch, requests::SERVE),
        (made / batch, requests::removal(spec)),
        (pools, requests::operator_day(spec, held)),
        (pools * gateways_a_pool, requests::gateway_day(held)),
    ]);
    let stored = unclaimed + claimed + pools * f64::from(spec.retired_clips());
    Estimate {
        challenges_a_day,
        clips_a_day: made.round() as u64,
        pods: pods as u64,
        gpus: (pods * f64::from(costs.gpus)) as u64,
        cores: (pods * f64::from(costs.cores)) as u64,
        pools: pools as u64,
        stock: stock as u64,
        storage_bytes: (stored * costs.stored_bytes_a_clip) as u64,
        requests_a_day,
        gateways: (pools * gateways_a_pool) as u64,
    }
}

/// A slow pod stores a batch before it is full.
pub fn clips_a_batch(spec: &CaptchaPoolSpec, costs: &Costs) -> f64 {
    let in_time = 1.0 + (Writer::MAX_WAIT.as_secs_f64() / costs.seconds_a_clip).floor();
    let in_bytes = (Writer::FULL_BYTES as f64 / costs.served_bytes_a_clip).ceil();
    let asked = spec.storage.batch_size.min(spec.jobs.clips_per_pod);
    in_time.min(in_bytes).min(asked.into())
}

/// The operator replaces a clip somewhat before it expires.
fn life_seconds(spec: &CaptchaPoolSpec) -> f64 {
    let interval = spec.refresh.interval.duration().as_secs_f64();
    interval - (interval / 10.0).max(CLAIM_WINDOW_SECONDS.min(interval / 4.0))
}
