use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::patterns::VERSION;
use crate::model::ModelRef;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Grid {
    /// The most that any pixel may change, in grey levels out of 255.
    #[schemars(range(min = 1, max = 64))]
    pub epsilon: u32,

    /// How many PGD steps to take. Cost grows in proportion.
    #[schemars(range(min = 1, max = 1000))]
    pub steps: u32,

    /// The ResNets to defeat, in timm's layout.
    #[schemars(length(min = 1, max = 8))]
    pub targets: Vec<ModelRef>,

    /// How many steps the generator of tiles is trained for.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub training_steps: u32,

    /// Pins a version from `captchapool-generator train-tiles`. Pin a new one to roll it in. If
    /// unset, the pool uses the store's newest for this corpus and these `trainingSteps`, and
    /// trains one first if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 12), pattern(VERSION))]
    pub model: Option<String>,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            epsilon: 24,
            steps: 16,
            targets: vec![ModelRef::from("timm/resnet18.a1_in1k")],
            training_steps: 5000,
            model: None,
        }
    }
}
