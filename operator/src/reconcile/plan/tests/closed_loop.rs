use captchapool_crds::{EVALUATE_ANNOTATION, RETRAIN_ANNOTATION};
use captchapool_pool::{EvaluationReport, JudgeState, Quality, Rate, RetrainingReport, Verdict};

use super::*;

const HOUR: i64 = 3600;

fn stocked(mut spec: Value) -> World {
    captchapool_tests::merge(
        &mut spec,
        json!({"size": 200, "refresh": {"interval": "8760h"}}),
    );
    let mut world = World::new(spec);
    world.stock(None, 4, 50);
    world
}

impl World {
    fn starts(&mut self) -> Option<Task> {
        self.reconcile().start.map(|work| work.task)
    }

    fn end(&mut self, task: Task, result: JobResult) {
        let others = self.seen.jobs.extract_if(.., |job| job.work.task != task);
        let others: Vec<SeenJob> = others.collect();
        self.end_jobs(result);
        self.seen
            .inventory
            .unclaimed
            .retain(|batch| batch.clips > 0);
        self.seen.jobs.extend(others);
    }

    fn evaluated(&mut self, verdict: Verdict, clips: u32) {
        let rate = Rate::new(
            if verdict == Verdict::Drifted {
                clips / 2
            } else {
                0
            },
            clips,
        );
        let is_known = verdict != Verdict::Unknown;
        self.seen.latest.evaluation = Some(EvaluationReport {
            blind_guess: 0.0,
            rounds: 1,
            sroa: rate.map(|rate| rate.sroa).filter(|_| is_known),
            rate,
            max_sroa: 0.02,
            verdict,
            revisions: vec![self.seen.template.revision.clone()],
            settings: self.pool.spec.evaluation.fingerprint(),
            clips,
            available: clips,
            retired: 0,
            quality: Quality {
                snr_db: 16.0,
                stoi: 0.9,
                mean_absolute_perturbation: None,
            },
            judges: Vec::new(),
            finished_at: self.now,
        });
        self.end(
            Task::Evaluate,
            if is_known {
                JobResult::Succeeded
            } else {
                JobResult::Failed
            },
        );
    }

    /// The Job has stored its report, and has yet to end.
    fn retrained(&mut self, promotes: bool) {
        let parent = self.seen.latest.promoted_version().map(String::from);
        self.seen.latest.retraining = Some(RetrainingReport {
            promoted: promotes,
            reason: "why".into(),
            version: promotes
                .then(|| format!("{:012x}", self.now.as_second()))
                .or(parent.clone()),
            parent,
            trained_clips: 1,
            clean: Vec::new(),
            canary: Vec::new(),
            run: (self
                .seen
                .jobs
                .iter()
                .rfind(|job| job.work.task == Task::Retrain))
            .map(|job| job.name.clone()),
            finished_at: self.now,
        });
        self.edit(|_| ());
    }

    fn ask(&mut self, annotation: &str) {
        let token = self.now.to_string();
        self.pool.annotations_mut().insert(annotation.into(), token);
    }

    fn condition(&self, kind: &str) -> String {
        let conditions = &self.pool.status.as_ref().unwrap().conditions;
        let found = conditions.iter().filter(|c| c.type_ == kind);
        found
            .map(|c| format!("{} {}: {}", c.status, c.reason, c.message))
            .collect()
    }

    fn sroa(&self) -> Option<f64> {
        self.pool.status.as_ref().unwrap().sroa
    }
}

#[test]
fn a_pool_that_does_not_ask_is_evaluated_only_on_request_and_once() {
    let mut world = stocked(json!({}));
    assert_eq!(
        (world.starts(), world.condition("Drifted")),
        (None, String::new())
    );
    world.ask(EVALUATE_ANNOTATION);
    assert_eq!(
        [world.starts(), world.starts()],
        [Some(Task::Evaluate), None]
    );
    world.evaluated(Verdict::Drifted, 50);
    world.pass(100 * HOUR);
    assert_eq!([world.starts(), world.starts()], [None, None]);
    assert_eq!(world.sroa(), Some(0.5));
}

#[test]
fn evaluation_follows_the_interval_the_settings_and_the_revision() {
    let mut world = stocked(json!({"evaluation": {"interval": "1h"}}));
    assert_eq!(world.starts(), Some(Task::Evaluate));
    world.evaluated(Verdict::Holds, 200);
    assert_eq!(world.starts(), None);
    world.pass(HOUR - 1);
    assert_eq!(world.starts(), None);
    world.pass(1);
    assert_eq!(world.starts(), Some(Task::Evaluate));
    world.evaluated(Verdict::Holds, 200);
    for snaps in [false, true] {
        world.starts();
        world.pass(5);
        world.edit(|spec| spec.evaluation.snap_to_grammar = snaps);
        assert_eq!(world.starts(), Some(Task::Evaluate));
        world.evaluated(Verdict::Holds, 200);
    }

    world.edit(|spec| spec.perturbation.epsilon = 400);
    assert_eq!(
        [world.starts(), world.starts()],
        [Some(Task::Generate), None]
    );
    assert_eq!(
        world.sroa(),
        None,
        "the old revision's figure says nothing of this one"
    );
    world.stock(None, 1, 50);
    assert_eq!(world.starts(), Some(Task::Evaluate));
}

#[test]
fn an_undecided_sample_is_enlarged_while_there_is_stock_for_it() {
    let mut world = stocked(json!({"retraining": {}}));
    for clips in [50, 100, 200] {
        assert_eq!(world.starts(), Some(Task::Evaluate));
        world.evaluated(Verdict::Undecided, clips);
        assert_eq!(world.starts(), None);
        world.pass(60);
    }
    assert_eq!(world.starts(), None);
    assert!(world.condition("Drifted").starts_with("False Undecided"));
}

#[test]
fn a_judge_that_is_down_is_unknown_and_retried_without_holding_generation_back() {
    let mut world = stocked(json!({"retraining": {}}));
    world.starts();
    world.evaluated(Verdict::Unknown, 50);
    assert_eq!((world.starts(), world.sroa()), (None, None));
    assert!(world.condition("Drifted").starts_with("Unknown"));
    assert_eq!(world.conditions(), "Ready:Stocked");
    world.claim();
    assert_eq!(
        [world.starts(), world.starts()],
        [Some(Task::Generate), None]
    );
    world.pass(60);
    assert_eq!(world.starts(), Some(Task::Evaluate));
}

#[test]
fn drift_starts_one_retraining_whose_promotion_rolls_the_pool_and_can_be_rolled_back() {
    let mut world = stocked(json!({"retraining": {}}));
    let first = world.seen.template.revision.clone();
    world.starts();
    world.evaluated(Verdict::Drifted, 50);
    assert_eq!(
        [world.starts(), world.starts()],
        [Some(Task::Retrain), None]
    );
    world.retrained(true);
    let plan = world.reconcile();
    assert!(
        plan.ended.is_empty(),
        "its own promotion does not cancel it"
    );
    assert_ne!(plan.start.unwrap().revision, first);
    assert_eq!(plan.turnover.stock(), 200);
    world.end_jobs(JobResult::Succeeded);
    world.stock(None, 4, 50);
    assert_eq!(world.starts(), Some(Task::Evaluate));
    assert!(world.condition("Retrained").starts_with("True Promoted"));

    world.edit(|spec| spec.perturbation.target_version = Some("stock".into()));
    assert_eq!(world.reconcile().start.unwrap().revision, first);
    world.end_jobs(JobResult::Succeeded);
    world.evaluated(Verdict::Drifted, 50);
    world.pass(7 * HOUR);
    assert_ne!(world.starts(), Some(Task::Retrain));
    assert!(world.condition("Retrained").contains("pins the targets"));
}

#[test]
fn a_hopeless_pool_cools_down_spends_its_budget_and_stalls_until_a_person_asks() {
    let mut world =
        stocked(json!({"evaluation": {"interval": "8000h"}, "retraining": {"budget": 2}}));
    world.starts();
    world.evaluated(Verdict::Drifted, 50);
    for _ in 0..2 {
        assert_eq!(world.starts(), Some(Task::Retrain));
        world.retrained(false);
        world.end_jobs(JobResult::Succeeded);
        assert_eq!(world.starts(), None);
        world.pass(6 * HOUR - 1);
        assert_eq!(world.starts(), None);
        world.pass(1);
    }
    assert_eq!(world.starts(), None);
    assert_eq!(
        world.conditions(),
        "Stalled:RetrainingBudgetSpentDrifted:AboveMaxSRoA"
    );
    world.ask(RETRAIN_ANNOTATION);
    assert_eq!(world.starts(), Some(Task::Retrain));
    world.end_jobs(JobResult::Succeeded);
    assert_eq!(world.starts(), None);
    world.pass(7 * 24 * HOUR);
    assert_eq!(world.starts(), Some(Task::Retrain));
}

#[test]
fn neither_a_good_guess_nor_a_learner_starts_retraining_and_new_rounds_are_evaluated() {
    let mut world = stocked(json!({"challenge": {"design": "Math"}, "retraining": {}}));
    assert_eq!(world.starts(), Some(Task::Evaluate));
    world.evaluated(Verdict::Drifted, 50);
    world.seen.latest.evaluation.as_mut().unwrap().blind_guess = 1.0 / 37.0;
    assert_eq!(world.starts(), None);
    let report = world.seen.latest.evaluation.as_mut().unwrap();
    let mut best = json!(report.rate);
    best["wer"] = json!(0.5);
    let judge =
        json!({"name": "network", "state": JudgeState::Scored, "best": best, "cleanUps": []});
    (report.blind_guess, report.judges) = (0.0, vec![serde_json::from_value(judge).unwrap()]);
    assert_eq!(world.starts(), None);
    world.edit(|spec| spec.challenge.rounds = Some(2));
    assert_eq!(world.starts(), Some(Task::Evaluate));
    assert_eq!(world.sroa(), None);
}

#[test]
fn retraining_on_an_interval_needs_no_drift() {
    let mut world = stocked(json!({"retraining": {"onDrift": false, "interval": "10h"}}));
    world.pool.metadata.creation_timestamp = Some(Time(world.now));
    world.starts();
    world.evaluated(Verdict::Drifted, 50);
    assert_eq!(world.starts(), None);
    world.pass(10 * HOUR);
    assert_eq!(world.starts(), Some(Task::Retrain));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn whatever_happens_one_loop_job_runs_at_a_time_and_the_budget_holds(steps in prop::collection::vec(0..8u8, 1..120)) {
        let mut world = stocked(json!({"retraining": {"budget": 2, "coolDown": "1m", "interval": "2m"}}));
        let mut finished = 0;
        for step in steps {
            let is_running = |job: &&SeenJob| matches!(job.progress, Progress::Active { .. }) && job.work.task != Task::Generate;
            let running: Vec<Task> = world.seen.jobs.iter().filter(is_running).map(|job| job.work.task).collect();
            prop_assert!(running.len() <= 1);
            match (step, running.first()) {
                (0 | 1, Some(Task::Evaluate)) => world.evaluated([Verdict::Drifted, Verdict::Unknown][usize::from(step)], 50),
                (0..=2, Some(Task::Retrain)) => {
                    if step < 2 {
                        world.retrained(step == 0);
                    }
                    world.end(Task::Retrain, if step < 2 { JobResult::Succeeded } else { JobResult::Failed });
                    finished += 1;
                }
                (3, _) => world.claim(),
                (4 | 5, _) => world.end(Task::Generate, JobResult::Succeeded),
                _ => world.pass(100),
            }
            world.reconcile();
            world.reconcile();
        }
        prop_assert!(finished <= 2);
    }
}
