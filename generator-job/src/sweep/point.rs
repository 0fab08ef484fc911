use captchapool_pool::{JudgeReport, Quality, Rate};
use serde::Serialize;

/// One recipe of a sweep, and how it did. Every point perturbs the same speech.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Point {
    pub epsilon: u32,
    pub steps: u32,
    pub alpha: u32,
    pub attempted: u32,
    pub admitted: u32,
    /// Over the admitted clips. `None` if there are none, or a judge was down.
    pub sroa: Option<Rate>,
    /// Over the admitted clips.
    pub quality: Option<Quality>,
    /// Wall time to perturb and check all attempts, over the clips admitted.
    pub seconds_a_clip: Option<f64>,
    pub judges: Vec<JudgeReport>,
}
