//! Decides what to do about a pool, from what was seen. Pure.

use captchapool_crds::spec::Design;
use captchapool_crds::status::{JobRecord, JobResult, Task};
use captchapool_crds::{CaptchaPool, CaptchaPoolSpec, REFRESH_ANNOTATION};
use captchapool_pool::{Inventory, RunReport};
use jiff::{SignedDuration, Timestamp};
use k8s_openapi::apimachinery::pkg::apis::meta::v1::Time;
use kube::ResourceExt;

use super::backoff::{FAILURES_TO_LONGEST, back_off};
use super::observe::{Seen, SeenJob};
use super::progress::Progress;
use super::state::{Reason, State};
use super::strength::{self, Strength};
use super::turnover::{Turnover, turn_over};
use crate::views::Work;

pub const HISTORY_LENGTH: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub turnover: Turnover,
    pub strength: Strength,
    pub in_flight: u32,
    pub start: Option<Work>,
    pub delete_jobs: Vec<String>,
    pub history: Vec<JobRecord>,
    /// Jobs that enter the history now, with what their pods reported.
    pub ended: Vec<(JobRecord, Vec<RunReport>)>,
    /// What keeps clips from coming.
    pub hindrance: Option<State>,
    /// How long a back-off has left to run.
    pub retry_in: Option<SignedDuration>,
    /// No grid of this revision shows that the store has its generator of tiles.
    pub may_train_tiles: bool,
}

pub fn plan(pool: &CaptchaPool, seen: &Seen, now: Timestamp) -> Plan {
    let spec = &pool.spec.pinned_to(seen.latest.promoted_version());
    // A time in the future would make every new batch stale as soon as it was made.
    let requested = pool
        .annotations()
        .get(REFRESH_ANNOTATION)
        .and_then(|time| time.parse().ok());
    let mut plan = Plan {
        turnover: turn_over(spec, seen, requested.filter(|time| *time <= now), now),
        history: pool
            .status
            .iter()
            .flat_map(|status| status.history.clone())
            .collect(),
        may_train_tiles: may_train_tiles(spec, seen),
        ..Plan::default()
    };
    let active = plan.review_jobs(spec, seen, now);
    let mut busy_pods = 0;
    for job in active.iter().filter(|job| job.work.task == Task::Generate) {
        busy_pods += job.work.pods;
        plan.count_in_flight(job, &seen.inventory);
    }
    plan.start = plan.restock(spec, &seen.template, busy_pods, now);
    plan.strength = strength::plan(pool, seen, &plan, &active, now);

    // One Job starts at a time, and stock comes first. Its creation causes the next reconcile.
    let known = seen.jobs.iter().map(|job| job.work.sequence);
    let last = known
        .chain(plan.history.iter().map(|record| record.sequence))
        .max();
    plan.start = plan.start.or(plan.strength.start.take()).map(|work| Work {
        sequence: last.unwrap_or(0).saturating_add(1),
        ..work
    });
    plan
}

impl Plan {
    /// Records Jobs that have ended, cancels those of no use, and returns those that go on.
    fn review_jobs<'a>(
        &mut self,
        spec: &CaptchaPoolSpec,
        seen: &'a Seen,
        now: Timestamp,
    ) -> Vec<&'a SeenJob> {
        let (mut active, mut finished) = (Vec::new(), Vec::new());
        for job in seen.jobs.iter().filter(|job| !job.is_deleting) {
            let is_recorded = self.history.iter().any(|record| record.name == job.name);
            match &job.progress {
                // A Job is deleted only once the status remembers it. Were its number forgotten, a
                // later Job could take its name.
                Progress::Ended { is_held: false, .. } if is_recorded => {
                    finished.push(job.name.clone())
                }
                _ if is_recorded => self.delete_jobs.push(job.name.clone()),
                Progress::Ended {
                    result,
                    message,
                    reports,
                    ..
                } => {
                    self.record(job, *result, message.clone(), reports.clone(), now);
                }
                Progress::Active { has_started, .. } => {
                    match obsolescence(job, *has_started, spec, seen) {
                        Some(why) => self.record(
                            job,
                            JobResult::Cancelled,
                            Some(why.into()),
                            Vec::new(),
                            now,
                        ),
                        None => active.push(job),
                    }
                }
            }
        }
        let surplus = finished
            .len()
            .saturating_sub(spec.jobs.history_limit as usize);
        self.delete_jobs.extend(finished.drain(..surplus));
        self.trim_history(seen);
        active
    }

    fn record(
        &mut self,
        job: &SeenJob,
        result: JobResult,
        message: Option<String>,
        reports: Vec<RunReport>,
        now: Timestamp,
    ) {
        let record = JobRecord {
            name: job.name.clone(),
            task: job.work.task,
            sequence: job.work.sequence,
            inputs: job.work.inputs.clone(),
            result,
            message,
            finished_at: Time(Timestamp::from_second(now.as_second()).unwrap_or(now)),
        };
        self.history.push(record.clone());
        self.ended.push((record, reports));
    }

    /// A record stays while its Job exists, or the Job would be counted a second time. So do the
    /// latest failures of each task, which set its back-off, or else its last record.
    fn trim_history(&mut self, seen: &Seen) {
        let highest = self.history.iter().map(|record| record.sequence).max();
        let mut latest = Vec::new();
        for task in [Task::Generate, Task::Evaluate, Task::Retrain] {
            let own = self
                .history
                .iter()
                .rev()
                .filter(|record| record.task == task);
            let failures = own
                .clone()
                .take_while(|record| record.result == JobResult::Failed)
                .count();
            latest.extend(
                own.take(failures.clamp(1, FAILURES_TO_LONGEST))
                    .map(|record| record.sequence),
            );
        }
        let mut surplus = self.history.len().saturating_sub(HISTORY_LENGTH);
        self.history.retain(|record| {
            let is_needed = Some(record.sequence) == highest
                || latest.contains(&record.sequence)
                || seen.jobs.iter().any(|job| job.name == record.name);
            let stays = surplus == 0 || is_needed;
            surplus -= usize::from(!stays);
            stays
        });
    }

    fn count_in_flight(&mut self, job: &SeenJob, inventory: &Inventory) {
        let runs = job.work.runs(&job.name);
        let missing = |run| {
            job.work
                .clips_per_pod
                .saturating_sub(inventory.delivered_by(run))
        };
        self.in_flight = runs
            .iter()
            .map(missing)
            .fold(self.in_flight, u32::saturating_add);
        // Used batches are also the record of what a running Job has delivered.
        let is_record = |batch: &_| {
            inventory
                .claimed
                .iter()
                .any(|(claimed, _)| claimed == batch)
        };
        self.turnover
            .delete
            .retain(|batch| !(runs.iter().any(|run| batch.is_from(run)) && is_record(batch)));
        if let Progress::Active {
            obstacle: Some(obstacle),
            ..
        } = &job.progress
        {
            self.hindrance = Some(State::new(
                Reason::PodsPending,
                format!("Job {} waits: {obstacle}", job.name),
            ));
        }
    }

    /// The Job that makes up the shortfall, if one may start.
    fn restock(
        &mut self,
        spec: &CaptchaPoolSpec,
        template: &Work,
        busy_pods: u32,
        now: Timestamp,
    ) -> Option<Work> {
        let shortfall = (self.turnover.target).saturating_sub(self.turnover.fresh + self.in_flight);
        if spec.suspend || shortfall == 0 {
            return None;
        }
        if let Some((why, wait)) = back_off(&self.history, template, now) {
            (self.hindrance, self.retry_in) = (Some(why), Some(wait));
            return None;
        }
        // A pod spends a while loading models, so it is not started for less than a batch.
        let least = spec.storage.batch_size.min(spec.jobs.clips_per_pod).max(1);
        let pods = (spec.jobs.parallelism.saturating_sub(busy_pods)).min(shortfall.div_ceil(least));
        // Each pod would train a generator of its own, so one goes ahead with its share.
        let starting = if self.may_train_tiles {
            pods.min(u32::from(busy_pods == 0))
        } else {
            pods
        };
        (starting > 0).then(|| Work {
            pods: starting,
            clips_per_pod: shortfall.div_ceil(pods).min(spec.jobs.clips_per_pod),
            ..template.clone()
        })
    }
}

fn may_train_tiles(spec: &CaptchaPoolSpec, seen: &Seen) -> bool {
    let is_pinned = (spec.challenge.grid.as_ref()).is_some_and(|grid| grid.model.is_some());
    let mut batches = seen.inventory.batches();
    spec.challenge.design == Design::Grid
        && !is_pinned
        && !batches.any(|batch| batch.revision == seen.template.revision)
}

/// Why an unfinished Job should be cancelled, if it should. Jobs are never patched.
fn obsolescence(
    job: &SeenJob,
    has_started: bool,
    spec: &CaptchaPoolSpec,
    seen: &Seen,
) -> Option<&'static str> {
    let wanted = &seen.template;
    let has_promoted =
        (seen.latest.retraining.iter()).any(|report| report.run.as_ref() == Some(&job.name));
    let lacks_secrets =
        job.work.task != Task::Generate && job.work.judge_secrets != wanted.judge_secrets;
    let reasons = [
        (spec.suspend, "the pool was suspended"),
        (spec.size == 0, "the pool was scaled to zero"),
        (
            job.work.revision != wanted.revision && !has_promoted,
            "the revision changed",
        ),
        (
            job.work.destination != wanted.destination,
            "the storage changed",
        ),
        // Otherwise correcting a wrong node selector or image would never take effect.
        (
            !has_started && (job.work.placement != wanted.placement || lacks_secrets),
            "its settings changed before it started",
        ),
    ];
    reasons
        .into_iter()
        .find_map(|(applies, reason)| applies.then_some(reason))
}

#[cfg(test)]
mod tests;
