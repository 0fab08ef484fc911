//! Sums a reconcile up as a status, as kstatus expects it. Pure.

use std::collections::BTreeMap;
use std::time::Duration;

use captchapool_crds::status::RevisionStock;
use captchapool_crds::{CaptchaPool, CaptchaPoolStatus, RECONCILE_ANNOTATION};
use captchapool_pool::EvaluationReport;
use jiff::Timestamp;
use k8s_openapi::apimachinery::pkg::apis::meta::v1::{Condition, Time};
use kube::ResourceExt;

use super::apply::{MAX_BATCH_DELETES, Started};
use super::findings::{DRIFTED, Finding, RETRAINED, findings};
use super::plan::Plan;
use super::state::{Reason, State};
use super::strength::Strength;
use super::workload::{Deployed, Workload};
use crate::gpu_budget;

/// An event's note may have 1,024 bytes.
const MAX_MESSAGE_BYTES: usize = 1000;
const WHILE_A_WORKLOAD_STARTS: Duration = Duration::from_secs(5);
const AFTER_A_FAULT: Duration = Duration::from_secs(10);

/// Every exit from a reconcile is one of these.
pub type Outcome = Result<Done, State>;

pub struct Done {
    pub plan: Plan,
    pub started: Started,
    pub keys_secret: String,
    pub workloads: Vec<Deployed>,
}

impl Done {
    fn hindrance(&self) -> Option<&State> {
        let blocked = match &self.started {
            Started::Blocked(problem) => Some(problem),
            _ => None,
        };
        let all = [
            blocked,
            self.plan.hindrance.as_ref(),
            self.plan.strength.stall.as_ref(),
        ];
        all.into_iter()
            .flatten()
            .min_by_key(|problem| !problem.reason.stalls())
    }
}

/// With nothing changed this equals the pool's status, so an idle pool causes no write.
pub fn summarise(
    pool: &CaptchaPool,
    outcome: &Outcome,
    now: Timestamp,
) -> (CaptchaPoolStatus, State) {
    // If the store could not be read, the last counts stand.
    let mut status = pool.status.clone().unwrap_or_default();
    status.observed_generation = pool.metadata.generation;
    if let Ok(done) = outcome {
        note_strength(&mut status, &done.plan.strength);
    }
    let revision = pool
        .spec
        .pinned_to(status.promoted_version.as_deref())
        .revision();
    let is_same_revision = status.revision.replace(revision) == status.revision;
    status.last_handled_reconcile_at = pool.annotations().get(RECONCILE_ANNOTATION).cloned();
    let state = match outcome {
        Ok(done) => {
            count(&mut status, done);
            let stock = readiness(pool, &status, done);
            let prevails = |state: &&State| match state.reason {
                Reason::Serving => false,
                reason => reason.stalls() || stock.reason == Reason::Stocked,
            };
            let states = done.workloads.iter().map(|deployed| &deployed.state);
            let worst = states
                .filter(prevails)
                .min_by_key(|state| !state.reason.stalls());
            worst.cloned().unwrap_or(stock)
        }
        Err(problem) => problem.clone(),
    };
    let (before, generation) = (
        std::mem::take(&mut status.conditions),
        pool.metadata.generation,
    );
    status.conditions = conditions(&state, generation, &before, now);
    match outcome {
        Ok(done) => {
            let workloads = done.workloads.iter().map(
                |Deployed {
                     workload, state, ..
                 }| {
                    finding(workload.condition(), state.reason == Reason::Serving, state)
                },
            );
            let found = findings(&pool.spec, &done.plan.strength)
                .into_iter()
                .chain(workloads);
            status
                .conditions
                .extend(found.map(|finding| dated(finding, generation, &before, now)));
        }
        Err(_) => {
            let stands = |c: &Condition| {
                c.type_ == RETRAINED
                    || Workload::ALL.iter().any(|one| c.type_ == one.condition())
                    || (c.type_ == DRIFTED && is_same_revision)
            };
            status.conditions.extend(before.into_iter().filter(stands));
            status.sroa = status.sroa.filter(|_| is_same_revision);
            // It may have been deployed before the fault, and only this record gets it removed.
            for workload in Workload::ALL.into_iter().filter(|one| one.is_wanted(pool)) {
                workload.record(&mut status).get_or_insert_default().service = workload.name(pool);
            }
        }
    }
    (status, state)
}

fn note_strength(status: &mut CaptchaPoolStatus, strength: &Strength) {
    status.sroa = strength
        .evaluation
        .as_ref()
        .and_then(EvaluationReport::known_sroa);
    status.promoted_version = strength
        .retraining
        .as_ref()
        .and_then(|report| report.version.clone());
    status.retrained_at.clone_from(&strength.retrained_at);
    status
        .last_handled_evaluate_at
        .clone_from(&strength.evaluate.handled_request);
    status
        .last_handled_retrain_at
        .clone_from(&strength.retrain.handled_request);
}

fn count(
    status: &mut CaptchaPoolStatus,
    Done {
        plan,
        started,
        keys_secret,
        workloads,
    }: &Done,
) {
    let mut by_revision: BTreeMap<&str, u32> = BTreeMap::new();
    for batch in &plan.turnover.kept {
        *by_revision.entry(&batch.revision).or_default() += batch.clips;
    }
    let entry = |(revision, stock): (&str, u32)| RevisionStock {
        revision: revision.into(),
        stock,
    };
    status.revisions = by_revision.into_iter().map(entry).collect();
    status.stock = plan.turnover.stock();
    status.in_flight = match started {
        Started::Job { clips, .. } | Started::Already { clips } => {
            plan.in_flight.saturating_add(*clips)
        }
        _ => plan.in_flight,
    };
    for workload in Workload::ALL {
        let deployed = workloads.iter().find(|one| one.workload == workload);
        *workload.record(status) = deployed.map(|deployed| deployed.status.clone());
    }
    status.history.clone_from(&plan.history);
    status.sealing_keys_secret = Some(keys_secret.clone());
}

fn readiness(pool: &CaptchaPool, status: &CaptchaPoolStatus, done: &Done) -> State {
    let is_current = |entry: &&RevisionStock| Some(&entry.revision) == status.revision.as_ref();
    let current = status
        .revisions
        .iter()
        .find(is_current)
        .map_or(0, |entry| entry.stock);
    let size = pool.spec.size;
    // A pool in use is always a little short. Ready would otherwise flap with every claim.
    let was_ready = (status.conditions.iter()).any(|c| {
        c.type_ == "Ready"
            && c.status == "True"
            && c.observed_generation == pool.metadata.generation
    });
    let is_stocked = current >= size || (was_ready && current >= size.div_ceil(2));
    let counts = format!("{current} of {size} clips are in stock");
    match done.hindrance() {
        Some(problem) if problem.reason.stalls() || !is_stocked => problem.clone(),
        Some(problem) => State::new(Reason::Stocked, format!("{counts}; {}", problem.message)),
        None if is_stocked => State::new(Reason::Stocked, counts),
        None if pool.spec.suspend => State::new(Reason::Suspended, counts),
        None if status.stock > current => {
            let older = status.stock - current;
            State::new(
                Reason::RollingOut,
                format!("{counts}, and {older} of older revisions"),
            )
        }
        None if done.plan.may_train_tiles => {
            let why = "the first Job trains a generator of tiles unless the store has one, which \
                       takes about 15 minutes on two cores";
            State::new(Reason::Filling, format!("{counts}; {why}"))
        }
        None => State::new(Reason::Filling, counts),
    }
}

/// `Ready`, and `Stalled` or `Reconciling` only while it holds.
pub fn conditions(
    state: &State,
    generation: Option<i64>,
    before: &[Condition],
    now: Timestamp,
) -> Vec<Condition> {
    let condition = |kind, holds| dated(finding(kind, holds, state), generation, before, now);
    let is_ready = state.reason == Reason::Stocked;
    let mut conditions = vec![condition("Ready", is_ready)];
    if state.reason.stalls() {
        conditions.push(condition("Stalled", true));
    } else if !is_ready && state.reason != Reason::Suspended {
        conditions.push(condition("Reconciling", true));
    }
    conditions
}

fn finding(kind: &'static str, holds: bool, state: &State) -> Finding {
    Finding {
        kind,
        holds: Some(holds),
        reason: format!("{:?}", state.reason),
        message: state.message.clone(),
    }
}

fn dated(
    finding: Finding,
    generation: Option<i64>,
    before: &[Condition],
    now: Timestamp,
) -> Condition {
    let status = finding
        .holds
        .map_or("Unknown", |holds| if holds { "True" } else { "False" });
    let unchanged = before
        .iter()
        .find(|c| c.type_ == finding.kind && c.status == status);
    let now = Time(Timestamp::from_second(now.as_second()).unwrap_or(now));
    Condition {
        type_: finding.kind.into(),
        status: status.into(),
        reason: finding.reason,
        message: abridged(&finding.message).into(),
        observed_generation: generation,
        last_transition_time: unchanged.map_or(now, |c| c.last_transition_time.clone()),
    }
}

pub fn abridged(message: &str) -> &str {
    &message[..message.floor_char_boundary(MAX_MESSAGE_BYTES)]
}

/// A store cannot be watched, so every pool is looked at again within `poll_interval`.
pub fn next_look(outcome: &Outcome, poll_interval: Duration) -> Duration {
    let sooner = match outcome {
        // A Job is deleted only by the reconcile after the one that records it.
        Ok(Done { plan, .. })
            if !plan.ended.is_empty() || plan.turnover.delete.len() > MAX_BATCH_DELETES =>
        {
            Some(Duration::from_millis(500))
        }
        Ok(Done {
            started: Started::Blocked(problem),
            ..
        }) if !problem.reason.stalls() => Some(gpu_budget::ASK_AGAIN),
        // Deployments are not watched.
        Ok(Done { workloads, .. })
            if (workloads.iter()).any(|one| one.state.reason == one.workload.starting()) =>
        {
            Some(WHILE_A_WORKLOAD_STARTS)
        }
        Ok(Done { plan, .. }) => {
            let waits = plan.retry_in.into_iter().chain(plan.strength.retry_in);
            waits.min().map(|wait| wait.unsigned_abs())
        }
        Err(problem) => (!problem.reason.stalls()).then_some(AFTER_A_FAULT),
    };
    sooner.map_or(poll_interval, |sooner| sooner.min(poll_interval))
}
