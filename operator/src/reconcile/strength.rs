//! The closed loop: when to evaluate a pool, and when to retrain its targets. Pure.

use captchapool_crds::spec::Retraining;
use captchapool_crds::status::{JobRecord, JobResult, Task};
use captchapool_crds::{CaptchaPool, EVALUATE_ANNOTATION, Interval, RETRAIN_ANNOTATION};
use captchapool_pool::{EvaluationReport, RetrainingReport, Verdict, design};
use jiff::{SignedDuration, Timestamp};
use k8s_openapi::apimachinery::pkg::apis::meta::v1::Time;
use kube::ResourceExt;
use serde_json::json;

use super::backoff::back_off;
use super::observe::{Seen, SeenJob};
use super::plan::Plan;
use super::progress::Progress;
use super::state::{Reason, State};
use crate::names::hash;
use crate::views::Work;

const BUDGET_PERIOD: SignedDuration = SignedDuration::from_hours(7 * 24);
/// More than the largest budget.
const MOST_REMEMBERED: usize = 64;
const ENLARGE_AFTER: SignedDuration = SignedDuration::from_secs(10);

#[derive(Clone, Debug, Default)]
pub struct Strength {
    /// The latest evaluation, if it is of the current revision under the current settings.
    pub evaluation: Option<EvaluationReport>,
    pub retraining: Option<RetrainingReport>,
    pub evaluate: Track,
    pub retrain: Track,
    pub retrained_at: Vec<Time>,
    /// `None` for a pool that is retrained only on request.
    pub budget_left: Option<u32>,
    /// The next Job, before it is numbered.
    pub start: Option<Work>,
    /// What a person must mend. The pool is still kept stocked.
    pub stall: Option<State>,
    pub retry_in: Option<SignedDuration>,
}

/// How one task stands.
#[derive(Clone, Debug, Default)]
pub struct Track {
    /// Its unfinished Job.
    pub running: Option<String>,
    /// Why it is wanted and is not being done.
    pub waits: Option<String>,
    pub handled_request: Option<String>,
}

struct Planner<'a> {
    pool: &'a CaptchaPool,
    seen: &'a Seen,
    plan: &'a Plan,
    now: Timestamp,
    strength: Strength,
}

/// `plan` has been made for the stock, and `active` are the Jobs that it lets go on.
pub fn plan(
    pool: &CaptchaPool,
    seen: &Seen,
    plan: &Plan,
    active: &[&SeenJob],
    now: Timestamp,
) -> Strength {
    let is_current = |report: &EvaluationReport| {
        report.revisions == [seen.template.revision.as_str()]
            && report.settings == pool.spec.evaluation.fingerprint()
            && report.rounds == design::rounds(&pool.spec.challenge)
    };
    let status = pool.status.clone().unwrap_or_default();
    let strength = Strength {
        evaluation: seen.latest.evaluation.clone().filter(is_current),
        retraining: seen.latest.retraining.clone(),
        evaluate: track(
            Task::Evaluate,
            status.last_handled_evaluate_at,
            seen,
            plan,
            active,
        ),
        retrain: track(
            Task::Retrain,
            status.last_handled_retrain_at,
            seen,
            plan,
            active,
        ),
        retrained_at: retrained_at(status.retrained_at, plan, now),
        ..Strength::default()
    };
    let mut planner = Planner {
        pool,
        seen,
        plan,
        now,
        strength,
    };
    planner.decide();
    planner.strength
}

fn track(
    task: Task,
    handled: Option<String>,
    seen: &Seen,
    plan: &Plan,
    active: &[&SeenJob],
) -> Track {
    let has_just_ended = |job: &&SeenJob| {
        let mut ended = plan.ended.iter().map(|(record, _)| record);
        ended.any(|record| record.name == job.name && record.result != JobResult::Cancelled)
    };
    let ended = seen.jobs.iter().filter(has_just_ended);
    let mut met = ended
        .filter(|job| job.work.task == task)
        .filter_map(|job| job.work.request.clone());
    let running = active.iter().find(|job| job.work.task == task);
    Track {
        running: running.map(|job| job.name.clone()),
        waits: running.and_then(|job| match &job.progress {
            Progress::Active { obstacle, .. } => {
                Some(format!("Job {} waits: {}", job.name, obstacle.as_ref()?))
            }
            Progress::Ended { .. } => None,
        }),
        handled_request: met.next_back().or(handled),
    }
}

/// A retraining that fails has used its GPU too. The last time stays, for a long interval.
fn retrained_at(mut times: Vec<Time>, plan: &Plan, now: Timestamp) -> Vec<Time> {
    let has_run =
        |record: &&JobRecord| record.task == Task::Retrain && record.result != JobResult::Cancelled;
    let ended = plan.ended.iter().map(|(record, _)| record).filter(has_run);
    times.extend(ended.map(|record| record.finished_at.clone()));
    let recent = count_recent(&times, now).clamp(1, MOST_REMEMBERED);
    times.split_off(times.len().saturating_sub(recent))
}

fn count_recent(times: &[Time], now: Timestamp) -> usize {
    let is_recent = |time: &&Time| now.duration_since(time.0) < BUDGET_PERIOD;
    times.iter().filter(is_recent).count()
}

fn after(time: Timestamp, interval: &Interval) -> Timestamp {
    time.saturating_add(interval.duration())
        .unwrap_or(Timestamp::MAX)
}

/// Why retraining cannot mend this drift, if it cannot.
fn futility(report: &EvaluationReport) -> Option<&'static str> {
    if report.blind_guess > report.max_sroa {
        Some("a blind guess alone passes too often; lower spec.challenge.maxBlindGuess")
    } else if report.falls_to_a_learner() {
        Some("a solver that learns the design passes too often; choose another design")
    } else {
        None
    }
}

impl Planner<'_> {
    fn decide(&mut self) {
        let (spec, strength) = (&self.pool.spec, &mut self.strength);
        let spent = count_recent(&strength.retrained_at, self.now) as u32;
        strength.budget_left =
            (spec.retraining.as_ref()).map(|given| given.budget.saturating_sub(spent));
        if spec.suspend || strength.retrain.running.is_some() {
            return;
        }
        let settings = spec.retraining.clone().unwrap_or_default();
        let retrain = self.work(Task::Retrain);
        let wants_retraining = retrain.request.is_some() || self.retraining_is_due(&settings);
        if self.strength.evaluate.running.is_some() {
            return;
        }
        if wants_retraining && self.try_start(retrain, settings.clips + settings.canary_clips) {
            return;
        }
        let evaluate = self.work(Task::Evaluate);
        if evaluate.request.is_some() || self.evaluation_is_due(&evaluate) {
            self.try_start(evaluate, spec.evaluation.sample);
        }
    }

    fn work(&self, task: Task) -> Work {
        let (spec, template) = (&self.pool.spec, &self.seen.template);
        let (annotation, track) = match task {
            Task::Retrain => (RETRAIN_ANNOTATION, &self.strength.retrain),
            _ => (EVALUATE_ANNOTATION, &self.strength.evaluate),
        };
        let request = self.pool.annotations().get(annotation);
        let retraining = spec.retraining.as_ref().filter(|_| task == Task::Retrain);
        let settings = match design::rounds(&spec.challenge) {
            1 => spec.evaluation.fingerprint(),
            rounds => format!("{} x{rounds}", spec.evaluation.fingerprint()),
        };
        let inputs = json!([template.inputs, settings, retraining, request]);
        Work {
            task,
            pods: 1,
            inputs: hash(inputs.to_string()),
            request: request
                .filter(|token| Some(*token) != track.handled_request.as_ref())
                .cloned(),
            ..template.clone()
        }
    }

    fn evaluation_is_due(&self, work: &Work) -> bool {
        let (spec, report) = (&self.pool.spec, self.strength.evaluation.as_ref());
        let Some(interval) = spec.evaluation_interval() else {
            return false;
        };
        // A Job's success counts without its report, or a lost report would start Job after Job. It
        // does not count once a later report has taken that one's place.
        let displaced_at =
            (self.seen.latest.evaluation.as_ref()).map(|report| report.finished_at.as_second());
        let successes = self.plan.history.iter().filter(|record| {
            record.task == work.task
                && record.result == JobResult::Succeeded
                && record.inputs == work.inputs
                && displaced_at <= Some(record.finished_at.0.as_second())
        });
        let complete = report.filter(|report| report.sroa.is_some());
        let times = successes
            .map(|record| record.finished_at.0)
            .filter(|_| report.is_none() || complete.is_some());
        let Some(last) = times.chain(complete.map(|report| report.finished_at)).max() else {
            return true;
        };
        // The Job enlarges its own sample as far as the stock lets it. Since then, more may have come.
        let can_enlarge = report.is_some_and(|report| {
            let larger = report
                .clips
                .saturating_mul(2)
                .min(spec.evaluation.largest_sample(spec.size));
            report.verdict == Verdict::Undecided
                && report.clips < larger
                && larger <= spec.evaluation.largest_sample(self.stock())
        });
        let age = self.now.duration_since(last);
        age.as_secs_f64() >= interval.as_secs_f64() || (can_enlarge && age >= ENLARGE_AFTER)
    }

    fn retraining_is_due(&mut self, settings: &Retraining) -> bool {
        let Some(budget_left) = self.strength.budget_left else {
            return false;
        };
        let Strength {
            evaluation,
            retraining,
            retrained_at,
            retrain,
            stall,
            ..
        } = &mut self.strength;
        let reported = retraining.as_ref().map(|report| report.finished_at);
        let last = retrained_at.last().map(|time| time.0).max(reported);
        let since = last.max(self.pool.creation_timestamp().map(|time| time.0));
        let is_time = (settings.interval.as_ref().zip(since))
            .is_some_and(|(interval, since)| self.now >= after(since, interval));
        let has_drifted = settings.on_drift.unwrap_or(true)
            && evaluation
                .as_ref()
                .is_some_and(|report| report.verdict == Verdict::Drifted);
        if !has_drifted && !is_time {
            return false;
        }
        let cool_at = last
            .map(|last| after(last, &settings.cool_down))
            .filter(|at| self.now < *at);
        let lacks_a_judge = evaluation
            .as_ref()
            .is_some_and(|report| report.sroa.is_none());
        let futility = evaluation.as_ref().filter(|_| !is_time).and_then(futility);
        retrain.waits = if self.pool.spec.perturbation.target_version.is_some() {
            Some("spec.perturbation.targetVersion pins the targets".into())
        } else if let Some(why) = futility {
            Some(why.into())
        } else if lacks_a_judge {
            Some("a judge is down, and the canary needs them all".into())
        } else if budget_left == 0 {
            let spent = format!(
                "spec.retraining.budget, {} in 7 days, is spent",
                settings.budget
            );
            let message = format!("the pool has drifted and {spent}; strengthen the recipe");
            *stall = has_drifted.then(|| State::new(Reason::RetrainingBudgetSpent, message));
            Some(spent)
        } else {
            cool_at.map(|at| format!("the cool-down ends at {at:.0}"))
        };
        retrain.waits.is_none()
    }

    /// `clips` is how many the Job would like. It makes do with fewer if no more are coming.
    fn try_start(&mut self, work: Work, clips: u32) -> bool {
        let is_filling = self.plan.in_flight > 0 || self.plan.start.is_some();
        let needed = if is_filling {
            clips.min(self.pool.spec.size)
        } else {
            0
        }
        .max(1);
        let waits = if let Some(refusal) = &self.seen.refused_judge {
            self.strength.stall = Some(State::new(Reason::NotAllowed, refusal));
            refusal.clone()
        } else if let Some((why, wait)) = back_off(&self.plan.history, &work, self.now) {
            self.strength.retry_in = Some(wait);
            if why.reason.stalls() {
                self.strength.stall = Some(why.clone());
            }
            why.message
        } else if self.stock() < needed {
            format!("it needs {needed} clips of this revision in stock")
        } else {
            self.strength.start = Some(work);
            return true;
        };
        match work.task {
            Task::Retrain => self.strength.retrain.waits = Some(waits),
            _ => self.strength.evaluate.waits = Some(waits),
        }
        false
    }

    fn stock(&self) -> u32 {
        let kept = self.plan.turnover.kept.iter();
        let current = kept.filter(|batch| batch.revision == self.seen.template.revision);
        current.map(|batch| batch.clips).sum()
    }
}
