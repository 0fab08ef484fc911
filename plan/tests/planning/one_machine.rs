//! The loop of one machine: a folder for the store, and memory that is saved as text.

use std::path::Path;
use std::sync::Arc;

use captchapool_crds::CaptchaPoolSpec;
use captchapool_plan::{
    Cause, JobResult, Memory, Plan, Progress, Requests, Seen, Stage, StartedWork, Task, Work, plan,
    readiness,
};
use captchapool_pool::store::FolderStore;
use captchapool_pool::{BatchId, Keyring, Latest, Pool, Run, Verdict};
use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use crate::world::{evaluation, retraining, spec};

struct Machine {
    spec: CaptchaPoolSpec,
    store: Pool,
    keys: Keyring,
    started: Vec<StartedWork>,
    saved_memory: String,
    now: Timestamp,
}

impl Machine {
    fn new(spec: CaptchaPoolSpec, folder: &Path) -> Self {
        let now = "2030-01-01T00:00:00Z".parse().unwrap();
        Self {
            spec,
            store: Pool::new(Arc::new(FolderStore::new(folder))),
            keys: Keyring::generate(),
            started: Vec::new(),
            saved_memory: serde_json::to_string(&Memory::new(now)).unwrap(),
            now,
        }
    }

    /// Goes round the loop until nothing is left to do. Gives the tasks done, and the last plan.
    async fn settle(&mut self) -> (Vec<Task>, Plan) {
        let mut tasks = Vec::new();
        for _ in 0..20 {
            let plan = self.step().await;
            tasks.extend(plan.start.as_ref().map(|work| work.task));
            if plan.start.is_none() && plan.ended.is_empty() {
                return (tasks, plan);
            }
        }
        panic!("it never settles: {tasks:?}");
    }

    async fn step(&mut self) -> Plan {
        let (spec, store) = (&self.spec, &self.store);
        let inventory = store.inventory().await.unwrap();
        let latest = store.latest_reports(Latest::default()).await.unwrap();
        let template = Work::template(spec, latest.promoted_version());
        let seen = Seen::new(
            template,
            self.started.clone(),
            inventory,
            &self.keys,
            latest,
        );
        let memory: Memory = serde_json::from_str(&self.saved_memory).unwrap();

        let plan = plan(spec, &Requests::default(), &seen, &memory, self.now);

        self.saved_memory = serde_json::to_string(&plan.memory).unwrap();
        self.started
            .retain(|started| !plan.discard.contains(&started.name));
        let (retire, delete) = plan.turnover.retire_and_delete(spec, &seen, usize::MAX);
        store.delete_batches(&delete).await.unwrap();
        store
            .retire_batches(&retire, spec.retired_clips())
            .await
            .unwrap();
        if let Some(work) = plan.start.clone() {
            let name = format!("work-{}", work.sequence);
            self.now += SignedDuration::from_mins(1);
            self.run(&name, &work, seen.latest.promoted_version()).await;
            let ended = Progress::ended(JobResult::Succeeded, None, Vec::new());
            self.started.push(StartedWork::new(name, work, ended));
        }
        plan
    }

    /// Stands in for the generator. Every revision drifts, and every candidate is promoted.
    async fn run(&self, name: &str, work: &Work, promoted: Option<&str>) {
        let (store, now) = (&self.store, self.now);
        match work.task {
            Task::Generate => {
                for run in work.runs(name) {
                    // Planning reads a batch's name alone.
                    let id =
                        BatchId::new(&work.revision, &run, &self.keys, work.clips_per_worker, now);
                    store.write_batch(&id, &[], &self.keys).await.unwrap();
                }
            }
            Task::Evaluate => {
                let report = evaluation(&self.spec, &work.revision, Verdict::Drifted, 50, now);
                store.write_evaluation(&report, "").await.unwrap();
            }
            Task::Retrain => {
                let report = retraining(promoted, true, name, now);
                store.write_retraining(&report).await.unwrap();
            }
        }
    }
}

#[tokio::test]
async fn one_machine_stocks_evaluates_and_retrains_a_pool_within_its_budget() {
    use Task::{Evaluate, Generate, Retrain};
    let folder = tempfile::tempdir().unwrap();
    let fields = json!({
        "size": 200,
        "refresh": {"interval": "8760h"},
        "jobs": {"parallelism": 2, "historyLimit": 0},
        "evaluation": {"interval": "8000h"},
        "retraining": {"budget": 2, "coolDown": "6h"},
    });
    let mut machine = Machine::new(spec(fields), folder.path());
    let (tasks, plan) = machine.settle().await;
    assert_eq!(tasks, [Generate, Evaluate, Retrain, Generate, Evaluate]);
    assert_eq!(readiness(&machine.spec, &plan, false).stage, Stage::Stocked);
    assert_eq!(plan.strength.budget_left, Some(1));
    assert!(plan.strength.retrain.waits.unwrap().contains("cool-down"));
    assert!(machine.started.is_empty());

    // Only the promoted revision is in stock, and the first is kept to train on.
    let promoted = plan.strength.retraining.unwrap().version;
    let revision = machine.spec.pinned_to(promoted.as_deref()).revision();
    let inventory = machine.store.inventory().await.unwrap();
    assert_ne!(revision, machine.spec.revision());
    assert_eq!(inventory.stock(), 200);
    assert!(inventory.batches().all(|batch| batch.revision == revision));
    assert_eq!(machine.store.retired().await.unwrap().len(), 2);

    machine.now += SignedDuration::from_hours(6);
    assert_eq!(machine.settle().await.0, [Retrain, Generate, Evaluate]);

    machine.now += SignedDuration::from_hours(6 * 24);
    let (tasks, plan) = machine.settle().await;
    let cause = plan.worst_hindrance().unwrap().cause;
    assert_eq!((tasks, cause), (vec![], Cause::RetrainingBudgetSpent));

    machine.now += SignedDuration::from_hours(24);
    assert_eq!(machine.settle().await.0, [Retrain, Generate, Evaluate]);
}

#[tokio::test]
async fn a_batch_of_a_later_release_is_no_stock_and_outlasts_expiry_and_revocation() {
    let folder = tempfile::tempdir().unwrap();
    let mut machine = Machine::new(spec(json!({"size": 10})), folder.path());
    let (revision, store) = (machine.spec.revision(), machine.store.clone());
    let id = BatchId::new(
        &revision,
        &Run::named("later"),
        &machine.keys,
        10,
        machine.now,
    );
    let newer = format!("batches/{id}-format999.json");
    store.store().put(&newer, "{}".into()).await.unwrap();
    assert_eq!(machine.settle().await.0, [Task::Generate]);

    machine.now += SignedDuration::from_hours(48);
    assert_eq!(machine.settle().await.0, [Task::Generate]);
    machine.spec.revoked_revisions.push(revision);
    assert_eq!(machine.settle().await.0, [Task::Generate]);
    let left = store.full_inventory().await.unwrap();
    assert_eq!((left.readable.stock(), left.newer.len()), (10, 1));
}
