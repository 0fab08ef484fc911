//! The race between the shadow attacker and retraining. It plays only the part of a pool's users,
//! by having clips retired; the operator and its Jobs do the rest.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use captchapool_pool::{EvaluationReport, Latest, RetrainingReport, Verdict};
use serde_json::Value;

use super::{Tenant, items, text};
use crate::wait_for;

/// A small sample can miss a drift by chance.
const MAX_LESSONS: u32 = 3;

pub struct Race<'a> {
    tenant: &'a Tenant<'a>,
    pool: String,
    /// For each step.
    patience: Duration,
    started: Instant,
    /// Every report so far, so that a round that is lost can be told too.
    pub evaluations: RefCell<Vec<EvaluationReport>>,
    pub retrainings: RefCell<Vec<RetrainingReport>>,
}

pub struct Round {
    /// After the attacker has learnt, and after the pool has rolled over.
    pub drifted: EvaluationReport,
    pub recovered: EvaluationReport,
    pub retraining: RetrainingReport,
}

impl<'a> Race<'a> {
    /// Applies the manifest, and returns the first evaluation of the full pool.
    pub fn start(
        tenant: &'a Tenant,
        manifest: &Value,
        patience: Duration,
    ) -> Result<(Self, EvaluationReport), String> {
        let race = Self {
            tenant,
            pool: text(&manifest["metadata"]["name"]).to_owned(),
            patience,
            started: Instant::now(),
            evaluations: RefCell::default(),
            retrainings: RefCell::default(),
        };
        tenant.apply(manifest);
        race.say("The pool is applied, and fills.");
        let report = race.settled_evaluation()?;
        race.expect(&report, false)?;
        Ok((race, report))
    }

    pub fn round(&self) -> Result<Round, String> {
        let mut last = self.latest().retraining;
        let mut drifted = self.teach_the_attacker()?;
        for _ in 1..MAX_LESSONS {
            if drifted.verdict != Verdict::Drifted {
                self.say("The attacker has not learnt enough yet.");
                drifted = self.teach_the_attacker()?;
            }
        }
        self.expect(&drifted, true)?;

        let retraining = loop {
            let report = self.wait("the operator to retrain", |_| {
                self.latest()
                    .retraining
                    .filter(|report| Some(report) != last.as_ref())
            })?;
            self.retrainings.borrow_mut().push(report.clone());
            if report.promoted {
                break report;
            }
            self.say(&format!("A candidate was not promoted: {}.", report.reason));
            last = Some(report);
        };
        self.say(&format!(
            "The operator retrained, and {}.",
            retraining.reason
        ));
        self.wait("the promotion", |status| {
            (status["promotedVersion"].as_str() == retraining.version.as_deref()).then_some(())
        })?;
        self.say("The pool rolls over to the new revision.");
        let recovered = self.settled_evaluation()?;
        self.record(&recovered);
        Ok(Round {
            drifted,
            recovered,
            retraining,
        })
    }

    fn teach_the_attacker(&self) -> Result<EvaluationReport, String> {
        self.say("Every clip is replaced, so the attacker has retired clips to learn from.");
        let before = self.tenant.inventory(&self.pool).unclaimed;
        self.tenant
            .kubectl(&format!("captchapool refresh {}", self.pool))
            .ok();
        self.wait("new clips", |status| {
            let stock = self.tenant.inventory(&self.pool).unclaimed;
            (is_idle(status) && !stock.iter().any(|batch| before.contains(batch))).then_some(())
        })?;
        let known = self.latest().evaluation;
        self.say("An evaluation is asked for, instead of waiting for the interval.");
        self.tenant
            .kubectl(&format!("captchapool evaluate {}", self.pool))
            .ok();
        self.wait("an evaluation", |_| {
            self.latest()
                .evaluation
                .filter(|report| Some(report) != known.as_ref())
        })
    }

    /// The evaluation in the status, once all stock is of the current revision.
    fn settled_evaluation(&self) -> Result<EvaluationReport, String> {
        self.wait("a full pool and its evaluation", |status| {
            let is_rolled =
                items(&status["revisions"]).all(|entry| entry["revision"] == status["revision"]);
            let is_settled = is_idle(status) && is_rolled && status["sroa"].is_number();
            is_settled.then(|| self.latest().evaluation).flatten()
        })
    }

    fn expect(&self, report: &EvaluationReport, has_drifted: bool) -> Result<(), String> {
        self.record(report);
        if (report.verdict == Verdict::Drifted) == has_drifted {
            return Ok(());
        }
        Err(format!(
            "the race cannot go on from the verdict {:?}",
            report.verdict
        ))
    }

    fn record(&self, report: &EvaluationReport) {
        self.evaluations.borrow_mut().push(report.clone());
        let (sroa, limit) = (
            100.0 * report.sroa.unwrap_or(f64::NAN),
            100.0 * report.max_sroa,
        );
        self.say(&format!(
            "{:?}: SRoA is {sroa:.0}%, and maxSRoA {limit:.0}%.",
            report.verdict
        ));
        for judge in &report.judges {
            let score = judge.best.map_or("has no score".into(), |best| {
                format!(
                    "solves {} of {}, WER {:.0}%",
                    best.rate.solved,
                    best.rate.clips,
                    100.0 * best.wer
                )
            });
            let note = judge
                .note
                .as_ref()
                .map_or(String::new(), |note| format!(" ({note})"));
            self.say(&format!("  {} {score}{note}", judge.name));
        }
    }

    /// Gives up as soon as a Job has failed, or the pool has stalled.
    fn wait<T>(&self, what: &str, probe: impl Fn(&Value) -> Option<T>) -> Result<T, String> {
        let deadline = Instant::now() + self.patience;
        wait_for(what, 2 * self.patience.as_secs(), || {
            std::thread::sleep(Duration::from_millis(800));
            let status = self.tenant.pool(&self.pool)?["status"].take();
            let has_failed = items(&status["history"])
                .any(|job| ["Failed", "Refused"].contains(&text(&job["result"])));
            let is_stalled = items(&status["conditions"]).any(|c| c["type"] == "Stalled");
            if has_failed || is_stalled || Instant::now() > deadline {
                return Some(Err(format!("waited in vain for {what}: {status:#}")));
            }
            probe(&status).map(Ok)
        })
    }

    fn latest(&self) -> Latest {
        let store = self.tenant.store(&self.pool);
        let latest = self
            .tenant
            .cluster
            .s3
            .wait(store.latest_reports(Latest::default()));
        latest.expect("the store answers")
    }

    fn say(&self, what: &str) {
        let seconds = self.started.elapsed().as_secs();
        println!("{:>3}:{:02}  {what}", seconds / 60, seconds % 60);
    }
}

fn is_idle(status: &Value) -> bool {
    status["conditions"][0]["status"] == "True" && status["inFlight"] == 0
}
