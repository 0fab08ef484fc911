//! The metrics in `docs/metrics.md`. No label says anything of a visitor or an answer.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::refusal::Refusal;
use crate::settings::Settings;
use crate::sip::Ending;
use crate::{Gateway, work};

const SOLVE_SECONDS: [u16; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 600];

type Label<T = &'static str> = [(&'static str, T); 1];
type Histograms<Labels> = Family<Labels, Histogram, fn() -> Histogram>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct AnswerLabels {
    revision: String,
    result: &'static str,
}

pub enum Answer {
    Passed(Duration),
    Failed,
    Skipped,
}

pub struct Metrics {
    pub store_up: Gauge,
    pub open_calls: Gauge,
    calls: Family<Label, Counter>,
    pool: String,
    design: String,
    challenges: Family<Label<String>, Counter>,
    answers: Family<AnswerLabels, Counter>,
    solve_seconds: Histograms<Label<String>>,
    refusals: Family<Label, Counter>,
    verifications: Family<Label, Counter>,
    request_seconds: Histograms<Label<String>>,
}

impl Metrics {
    pub fn new(settings: &Settings) -> Self {
        let metrics = Self {
            store_up: Gauge::default(),
            open_calls: Gauge::default(),
            calls: Family::default(),
            pool: settings.pool_name.replace(['"', '\\', '\n'], "_"),
            design: format!("{:?}", settings.challenge.design),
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
    pub fn introduce(&self, revision: &str) {
        let label = [("revision", revision.to_owned())];
        let _ = self.challenges.get_or_create(&label);
        let _ = self.solve_seconds.get_or_create(&label);
        for result in ["passed", "failed", "skipped"] {
            let revision = revision.to_owned();
            let _ = self
                .answers
                .get_or_create(&AnswerLabels { revision, result });
        }
    }

    pub fn count_challenge(&self, revision: &str) {
        self.challenges
            .get_or_create(&[("revision", revision.to_owned())])
            .inc();
    }

    pub fn count_answer(&self, revision: &str, answer: Answer) {
        let result = match answer {
            Answer::Passed(time) => {
                let label = [("revision", revision.to_owned())];
                self.solve_seconds
                    .get_or_create(&label)
                    .observe(time.as_secs_f64());
                "passed"
            }
            Answer::Failed => "failed",
            Answer::Skipped => "skipped",
        };
        let revision = revision.to_owned();
        self.answers
            .get_or_create(&AnswerLabels { revision, result })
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

impl Gateway {
    pub fn metrics_page(&self) -> Result<String, std::fmt::Error> {
        let own = &self.metrics;
        let pool = std::iter::once(("pool".into(), own.pool.clone().into()));
        let mut all = Registry::with_prefix_and_labels("captchapool_gateway", pool);
        all.register("refusals", "Requests refused", own.refusals.clone());
        all.register("verifications", "Tokens checked", own.verifications.clone());
        all.register(
            "request_seconds",
            "Time to reply",
            own.request_seconds.clone(),
        );
        all.register(
            "store_up",
            "Whether the store answers",
            own.store_up.clone(),
        );
        if self.settings.sip.is_some() {
            all.register("calls", "How telephone calls ended", own.calls.clone());
            all.register(
                "open_calls",
                "Calls being challenged",
                own.open_calls.clone(),
            );
        }
        for (name, help, value) in self.gauges() {
            let gauge: Gauge = Gauge::default();
            gauge.set(value as i64);
            all.register(name, help, gauge);
        }
        let design = all.sub_registry_with_label(("design".into(), own.design.clone().into()));
        design.register("challenges", "Clips handed out", own.challenges.clone());
        design.register("answers", "How challenges ended", own.answers.clone());
        design.register(
            "solve_seconds",
            "Time from a clip to its right answer",
            own.solve_seconds.clone(),
        );
        let mut page = String::new();
        text::encode(&mut page, &all).map(|()| page)
    }

    fn gauges(&self) -> [(&'static str, &'static str, usize); 6] {
        let shelf = &self.shelf;
        let work = work::price(self.settings.gateway.work, 0, shelf.scarcity.load(Relaxed));
        [
            (
                "held_clips",
                "Clips claimed and not handed out",
                shelf.count(),
            ),
            ("audio_bytes", "Audio in memory", shelf.audio_bytes()),
            (
                "audio_limit_bytes",
                "The audio at which claiming stops",
                shelf.audio_limit_bytes,
            ),
            (
                "work",
                "Hashes that a clip costs a client with no failures",
                work as usize,
            ),
            (
                "state_up",
                "Whether Redis answers",
                self.state.epoch().is_ok().into(),
            ),
            (
                "config_valid",
                "Whether the keys and sites files are in use",
                self.config.is_valid().into(),
            ),
        ]
    }
}
