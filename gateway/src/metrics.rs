//! The metrics in `docs/metrics.md`. No label says anything of a visitor or an answer.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use captchapool_pool::Finding;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::pools::Served;
use crate::refusal::Refusal;
use crate::sip::Ending;
use crate::{Gateway, work};

const SOLVE_SECONDS: [u16; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 600];

type Label<T = &'static str> = [(&'static str, T); 1];
type Histograms<Labels> = Family<Labels, Histogram, fn() -> Histogram>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct ClipLabels {
    pool: String,
    design: String,
    revision: String,
}

impl ClipLabels {
    fn new(served: &Served, revision: &str) -> Self {
        Self {
            pool: pool_label(served),
            design: format!("{:?}", served.settings.challenge.design),
            revision: revision.to_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct AnswerLabels {
    result: &'static str,
    #[prometheus(flatten)]
    clips: ClipLabels,
}

pub enum Answer {
    Passed(Duration),
    Failed,
    Skipped,
}

pub struct Metrics {
    pub suspicion: Histogram,
    pub open_calls: Gauge,
    calls: Family<Label, Counter>,
    levels: Family<Label<String>, Counter>,
    recordings: Family<[(&'static str, String); 2], Counter>,
    challenges: Family<ClipLabels, Counter>,
    answers: Family<AnswerLabels, Counter>,
    solve_seconds: Histograms<ClipLabels>,
    refusals: Family<Label, Counter>,
    verifications: Family<Label, Counter>,
    request_seconds: Histograms<Label<String>>,
}

impl Metrics {
    pub fn new() -> Self {
        let metrics = Self {
            suspicion: Histogram::new([0.1, 0.2, 0.4, 0.5, 0.7, 0.9]),
            open_calls: Gauge::default(),
            calls: Family::default(),
            levels: Family::default(),
            recordings: Family::default(),
            challenges: Family::default(),
            answers: Family::default(),
            solve_seconds: Family::new_with_constructor(|| {
                Histogram::new(SOLVE_SECONDS.map(f64::from))
            }),
            refusals: Family::default(),
            verifications: Family::default(),
            request_seconds: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.0001, 3.0, 11))
            }),
        };
        // A counter that first appears at 1 has no increase for an alert to see.
        for refusal in Refusal::ALL {
            let _ = (metrics.refusals).get_or_create(&[("reason", refusal.status_and_code().1)]);
        }
        for result in ["passed", "refused", "error"] {
            let _ = metrics.verifications.get_or_create(&[("result", result)]);
        }
        for (_, result) in Ending::NAMES {
            let _ = metrics.calls.get_or_create(&[("result", result)]);
        }
        metrics
    }

    pub fn count_call(&self, ending: Ending) {
        self.calls.get_or_create(&[("result", ending.name())]).inc();
    }

    /// Starts a revision's series at zero.
    pub fn introduce(&self, served: &Served, revision: &str) {
        let clips = ClipLabels::new(served, revision);
        let _ = self.challenges.get_or_create(&clips);
        let _ = self.solve_seconds.get_or_create(&clips);
        for result in ["passed", "failed", "skipped"] {
            let _ = self.answers.get_or_create(&AnswerLabels {
                result,
                clips: clips.clone(),
            });
        }
        for (finding, _) in Finding::NAMES
            .iter()
            .filter(|_| served.settings.listener.is_some())
        {
            self.recordings_with(served, *finding);
        }
    }

    pub fn count_challenge(&self, served: &Served, revision: &str) {
        self.challenges
            .get_or_create(&ClipLabels::new(served, revision))
            .inc();
    }

    pub fn count_answer(&self, served: &Served, revision: &str, answer: Answer) {
        let clips = ClipLabels::new(served, revision);
        let result = match answer {
            Answer::Passed(time) => {
                self.solve_seconds
                    .get_or_create(&clips)
                    .observe(time.as_secs_f64());
                "passed"
            }
            Answer::Failed => "failed",
            Answer::Skipped => "skipped",
        };
        self.answers
            .get_or_create(&AnswerLabels { result, clips })
            .inc();
    }

    pub fn count_recording(&self, served: &Served, finding: Finding) {
        self.recordings_with(served, finding).inc();
    }

    fn recordings_with(&self, served: &Served, finding: Finding) -> Counter {
        let labels = [
            ("pool", pool_label(served)),
            ("result", finding.name().into()),
        ];
        self.recordings.get_or_create_owned(&labels)
    }

    pub fn count_level(&self, level: usize) {
        self.levels
            .get_or_create(&[("level", level.to_string())])
            .inc();
    }

    pub fn count_refusal(&self, reason: &'static str) {
        self.refusals.get_or_create(&[("reason", reason)]).inc();
    }

    pub fn count_verification(&self, result: &'static str) {
        self.verifications
            .get_or_create(&[("result", result)])
            .inc();
    }

    pub fn time_request(&self, route: &str, time: Duration) {
        let label = [("route", route.to_owned())];
        self.request_seconds
            .get_or_create(&label)
            .observe(time.as_secs_f64());
    }
}

type Reading = (&'static str, &'static str, fn(&Gateway, &Served) -> usize);

const POOL_GAUGES: [Reading; 5] = [
    (
        "held_clips",
        "Clips claimed and not handed out",
        |_, served| served.shelf.count(),
    ),
    ("audio_bytes", "Audio in memory", |_, served| {
        served.shelf.audio_bytes()
    }),
    (
        "audio_limit_bytes",
        "The audio at which claiming stops",
        |_, served| served.shelf.audio_limit_bytes,
    ),
    ("store_up", "Whether the store answers", |_, served| {
        served.store_up.get() as usize
    }),
    (
        "work",
        "Hashes that a clip costs a client with no failures",
        |gateway, served| {
            let scarcity = served.shelf.scarcity.load(Relaxed);
            work::price(gateway.settings.gateway.work, 0, scarcity) as usize
        },
    ),
];

impl Gateway {
    pub fn metrics_page(&self) -> Result<String, std::fmt::Error> {
        let own = &self.metrics;
        let mut all = Registry::with_prefix("captchapool_gateway");
        all.register("challenges", "Clips handed out", own.challenges.clone());
        all.register("answers", "How challenges ended", own.answers.clone());
        all.register(
            "solve_seconds",
            "Time from a clip to its right answer",
            own.solve_seconds.clone(),
        );
        if self
            .pools
            .iter()
            .any(|served| served.settings.listener.is_some())
        {
            all.register(
                "recordings",
                "What listeners made of recordings",
                own.recordings.clone(),
            );
        }
        for (name, help, read) in POOL_GAUGES {
            let gauges = Family::<Label<String>, Gauge>::default();
            for served in &self.pools {
                gauges
                    .get_or_create(&[("pool", pool_label(served))])
                    .set(read(self, served) as i64);
            }
            all.register(name, help, gauges);
        }
        self.register_own(
            all.sub_registry_with_label(("pool".into(), pool_label(self.own()).into())),
        );
        let mut page = String::new();
        text::encode(&mut page, &all).map(|()| page)
    }

    /// What belongs to no one pool goes under the name of the gateway's own.
    fn register_own(&self, all: &mut Registry) {
        let own = &self.metrics;
        all.register("refusals", "Requests refused", own.refusals.clone());
        all.register("verifications", "Tokens checked", own.verifications.clone());
        all.register(
            "request_seconds",
            "Time to reply",
            own.request_seconds.clone(),
        );
        all.register("suspicion", "The scores of answers", own.suspicion.clone());
        if self.config.get().sites.any_adapts() {
            all.register(
                "levels",
                "Challenges begun at each level of difficulty",
                own.levels.clone(),
            );
        }
        if self.settings.sip.is_some() {
            all.register("calls", "How telephone calls ended", own.calls.clone());
            all.register(
                "open_calls",
                "Calls being challenged",
                own.open_calls.clone(),
            );
        }
        for (name, help, holds) in [
            (
                "state_up",
                "Whether Redis answers",
                self.state.epoch().is_ok(),
            ),
            (
                "config_valid",
                "Whether the keys and sites files are in use",
                self.config.is_valid(),
            ),
        ] {
            all.register(name, help, ConstGauge::new(i64::from(holds)));
        }
    }
}

fn pool_label(served: &Served) -> String {
    served.settings.name.replace(['"', '\\', '\n'], "_")
}
