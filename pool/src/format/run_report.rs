use serde::{Deserialize, Serialize};

/// What a run did. In a pod it is the termination message, which is how the operator counts a Job
/// that ended before it could be scraped. It holds no answer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct RunReport {
    /// Clips that were perturbed.
    pub attempted: u32,
    /// Clips that passed admission.
    pub admitted: u32,
    /// Wall time from the first clip's synthesis to the last batch, without loading models.
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gpu: Option<GpuReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// NVML's readings over a run. A device may lack any of them, as MIG slices do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct GpuReport {
    pub name: Option<String>,
    /// How long the GPU was held.
    pub seconds: f64,
    pub joules: Option<f64>,
    /// From 0 to 1.
    pub mean_utilization: Option<f64>,
    pub peak_memory_bytes: Option<f64>,
    pub peak_temperature_celsius: Option<f64>,
    pub mean_power_watts: Option<f64>,
}
