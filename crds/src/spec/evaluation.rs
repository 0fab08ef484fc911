use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::challenge::Design;
use super::storage::SecretRef;
use crate::hash::short_hash;
use crate::interval::Interval;
use crate::model::ModelRef;

const DEFAULT_MAX_SROA: f64 = 0.02;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Evaluation {
    /// Local recognisers that attack the clips, named as `perturbation.targets` are. None may be a
    /// target.
    #[schemars(length(min = 1, max = 8))]
    pub judges: Vec<ModelRef>,

    /// For `Grid`: the ResNets that attack its pictures; `timm/resnet50.a1_in1k` if unset. None may
    /// be a target.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 8))]
    pub image_judges: Option<Vec<ModelRef>>,

    /// Transcription services that attack the clips too. A clip that is sent to one leaves the
    /// stock, with the rest of its batch.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 4))]
    pub endpoints: Vec<JudgeEndpoint>,

    /// A judge that is fine-tuned on this pool's retired clips, as someone who collects clips would
    /// do. `{}` turns it on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shadow_attacker: Option<ShadowAttacker>,

    /// Scores each judge again, as `NAME+grammar`, with its transcript moved to the nearest
    /// sentence that the synthesiser could speak. It applies only to clips whose answer is such a
    /// sentence.
    pub snap_to_grammar: bool,

    /// For sentences: whether an attacker who has read our code takes part; true if unset. It
    /// searches the probabilities of each local judge, each target and Moonshine, as `NAME+search`,
    /// within the synthesiser's grammar or the corpus's words. Without it the SRoA is far too low.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search_grammar: Option<bool>,

    /// For sentences: an attacker who fine-tunes a recogniser on this pool's clips, and then
    /// searches as `searchGrammar` does. It is measured once for each revision, and is no part of
    /// the SRoA. If unset, it runs with these defaults.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fine_tuning: Option<FineTuning>,

    /// The attacks to try. If unset, `Sentence` and `SpokenRepeat` get `Transcript`. `Digits` gets
    /// all four, `Categories` gets `Network`, and `Grid` gets `Transcript` and `Network`. The other
    /// designs get all but `Bot`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 4))]
    pub solvers: Option<Vec<Solver>>,

    /// How many clips the solvers `Bot` and `Network` make for themselves to learn from. If unset,
    /// 40 for `Grid` and 150 for the other designs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 10, max = 1000))]
    pub training_clips: Option<u32>,

    /// The set of filters that are tried on a clip before each judge hears it. `Full` needs
    /// `ffmpeg`.
    pub clean_ups: CleanUps,

    /// How many live clips are attacked at first.
    #[schemars(range(min = 1, max = 2000))]
    pub sample: u32,

    /// While the verdict is `Undecided`, the sample is doubled, up to this many clips.
    #[schemars(range(min = 1, max = 2000))]
    pub max_sample: u32,

    /// The time between evaluations; anything under `1m` counts as `1m`. Each new revision is
    /// evaluated too. If unset, it is `24h` for a pool that sets `maxSRoA` or `retraining`, and any
    /// other pool is evaluated only on request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,

    /// The limit on the success rate of attack; 0.02 if unset. A pool that is clearly above it has
    /// drifted.
    #[serde(rename = "maxSRoA", skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub max_sroa: Option<f64>,
}

impl Default for Evaluation {
    fn default() -> Self {
        Self {
            judges: vec![ModelRef::from("openai/whisper-small")],
            image_judges: None,
            endpoints: Vec::new(),
            shadow_attacker: None,
            snap_to_grammar: true,
            search_grammar: None,
            fine_tuning: None,
            solvers: None,
            training_clips: None,
            clean_ups: CleanUps::Quick,
            sample: 50,
            max_sample: 400,
            interval: None,
            max_sroa: None,
        }
    }
}

impl Evaluation {
    /// `maxSRoA`, or its default.
    pub fn limit(&self) -> f64 {
        self.max_sroa.unwrap_or(DEFAULT_MAX_SROA)
    }

    /// `searchGrammar`, or its default.
    pub fn searches(&self) -> bool {
        self.search_grammar.unwrap_or(true)
    }

    /// `fineTuning` or its default. `None` if it is turned off, or the search that it needs is.
    pub fn fine_tuner(&self) -> Option<FineTuning> {
        let settings = self.fine_tuning.clone().unwrap_or_default();
        (self.searches() && !settings.clips.is_empty()).then_some(settings)
    }

    /// `imageJudges`, or their default.
    pub fn picture_judges(&self) -> Vec<ModelRef> {
        let default = || vec![ModelRef::from("timm/resnet50.a1_in1k")];
        self.image_judges.clone().unwrap_or_else(default)
    }

    /// The attacks on clips of `design`. A speech recogniser has no words for sounds.
    pub fn solvers_for(&self, design: Design) -> Vec<Solver> {
        use Solver::{Bot, Network, Transcript, Vocabulary};
        self.solvers.clone().unwrap_or_else(|| match design {
            Design::Sentence | Design::SpokenRepeat => vec![Transcript],
            Design::Grid => vec![Transcript, Network],
            Design::Categories => vec![Network],
            Design::Digits => vec![Transcript, Vocabulary, Bot, Network],
            _ => vec![Transcript, Vocabulary, Network],
        })
    }

    /// Clips that go to an endpoint leave the stock, so at most half of it is sampled then.
    pub fn largest_sample(&self, stock: u32) -> u32 {
        let spare = if self.endpoints.is_empty() {
            stock
        } else {
            stock.div_ceil(2)
        };
        self.max_sample.max(self.sample).min(spare)
    }

    /// Changes when a report made under these settings could come out otherwise.
    pub fn fingerprint(&self) -> String {
        let timeless = Self {
            interval: None,
            ..self.clone()
        };
        short_hash(&serde_json::json!(timeless).to_string())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Solver {
    Transcript,
    Vocabulary,
    Bot,
    Network,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum CleanUps {
    None,
    Quick,
    Full,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct JudgeEndpoint {
    /// The API that the service speaks; `OpenAI` if unset. `Google` is version 1 of Google Cloud
    /// Speech-to-Text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub protocol: Option<EndpointProtocol>,

    /// The API's base, such as `https://api.openai.com/v1`. The chart's `allowedEndpoints` must
    /// allow it.
    #[schemars(length(max = 512), pattern(r"^https?://[^\s/?#@]+(/[^\s?#]*)?$"))]
    pub url: String,

    /// The service's name for the recogniser, such as `whisper-1`.
    #[schemars(length(max = 128), pattern(r"^[!-~]+$"))]
    pub model: String,

    /// A Secret whose `apiKey` entry is sent in the header that the protocol prescribes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub api_key_secret_ref: Option<SecretRef>,

    /// Requests are spaced to stay within this. A clip takes one request for each clean-up, and one
    /// for its clean speech.
    #[serde(default = "default_requests_per_minute")]
    #[schemars(range(min = 1, max = 60_000))]
    pub requests_per_minute: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum EndpointProtocol {
    #[default]
    #[serde(rename = "OpenAI")]
    OpenAi,
    Google,
    Deepgram,
}

fn default_requests_per_minute() -> u32 {
    50
}

impl JudgeEndpoint {
    /// The variable that gives the generator the key of `endpoints[index]`.
    pub fn key_variable(index: usize) -> String {
        format!("CAPTCHAPOOL_ENDPOINT_KEY_{index}")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct ShadowAttacker {
    /// The base model that it starts from. It may be a target's, since attackers have those too.
    pub model: ModelRef,

    /// An evaluation first trains it whenever this many retired clips are new to it. It learns from
    /// the newest, and from at most twice this many.
    #[schemars(range(min = 1, max = 2000))]
    pub clips: u32,

    /// Passes over those clips.
    #[schemars(range(min = 1, max = 100))]
    pub epochs: u32,
}

impl Default for ShadowAttacker {
    fn default() -> Self {
        Self {
            model: ModelRef::from("openai/whisper-tiny"),
            clips: 120,
            epochs: 4,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct FineTuning {
    /// The wav2vec2 model that it starts from.
    pub model: ModelRef,

    /// The points of the curve: how many clips it learns from. Each point needs that many clips of
    /// the revision, and `sample` more to be scored on. An empty list turns it off.
    #[schemars(length(max = 8), inner(range(min = 1, max = 2000)))]
    pub clips: Vec<u32>,

    /// Passes over those clips.
    #[schemars(range(min = 1, max = 100))]
    pub epochs: u32,
}

impl Default for FineTuning {
    fn default() -> Self {
        Self {
            model: ModelRef::from("facebook/wav2vec2-base-960h"),
            clips: vec![16, 50],
            epochs: 5,
        }
    }
}
