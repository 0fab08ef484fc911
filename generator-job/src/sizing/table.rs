//! An estimate as the cells of a table.

use super::estimate::Estimate;

pub const HEADER: [&str; 13] = [
    "Challenges",
    "Clips",
    "Pods",
    "GPUs",
    "Cores",
    "Pools",
    "Stock",
    "Storage",
    "PUT",
    "GET",
    "LIST",
    "DELETE",
    "Gateways",
];

pub fn cells(estimate: &Estimate) -> [String; 13] {
    let requests = estimate.requests_a_day;
    [
        count(estimate.challenges_a_day),
        count(estimate.clips_a_day),
        count(estimate.pods),
        count(estimate.gpus),
        count(estimate.cores),
        count(estimate.pools),
        count(estimate.stock),
        scaled(estimate.storage_bytes, [" B", " kB", " MB", " GB", " TB"]),
        count(requests.put),
        count(requests.get),
        count(requests.list),
        count(requests.delete),
        count(estimate.gateways),
    ]
}

pub(super) fn count(number: u64) -> String {
    scaled(number, ["", "k", "M", "G", "T"])
}

/// To three figures, with each unit a thousand times the last.
fn scaled(number: u64, units: [&str; 5]) -> String {
    let (mut value, mut unit) = (number as f64, 0);
    while value >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / 1000.0, unit + 1);
    }
    let precision = match value {
        ..10.0 => 100.0,
        ..100.0 => 10.0,
        _ => 1.0,
    };
    format!("{}{}", (value * precision).round() / precision, units[unit])
}
