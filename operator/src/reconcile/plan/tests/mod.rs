mod closed_loop;

use captchapool_crds::parse_manifest;
use captchapool_pool::{BatchId, Keyring, Run};
use captchapool_tests::{seeded, spec_cases};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::reconcile::apply::Started;
use crate::reconcile::status::{Done, summarise};

const OLD: &str = "0123456789ab";

/// A pool, its Jobs and its store, with a clock.
struct World {
    pool: CaptchaPool,
    seen: Seen,
    now: Timestamp,
}

impl World {
    fn new(spec: Value) -> Self {
        let pool =
            parse_manifest(spec_cases::manifest("test", spec).to_string().as_bytes()).unwrap();
        let mut seen = Seen::default();
        seen.template.revision = pool.spec.revision();
        seen.template.inputs = pool.spec.revision();
        Self {
            pool,
            seen,
            now: "2030-01-01T00:00:00Z".parse().unwrap(),
        }
    }

    fn edit(&mut self, change: impl FnOnce(&mut CaptchaPoolSpec)) {
        change(&mut self.pool.spec);
        self.pool.metadata.generation = Some(self.pool.metadata.generation.unwrap_or(0) + 1);
        let promoted = self.seen.latest.promoted_version();
        self.seen.template.revision = self.pool.spec.pinned_to(promoted).revision();
        self.seen
            .template
            .inputs
            .clone_from(&self.seen.template.revision);
    }

    fn stock(&mut self, revision: Option<&str>, batches: u32, clips: u32) {
        let revision = revision.map_or(self.seen.template.revision.clone(), String::from);
        let batch = |_| {
            BatchId::new(
                &revision,
                &Run::named("seed"),
                &Keyring::generate(),
                clips,
                self.now,
            )
        };
        self.seen
            .inventory
            .unclaimed
            .extend((0..batches).map(batch));
    }

    fn claim(&mut self) {
        if !self.seen.inventory.unclaimed.is_empty() {
            let batch = self.seen.inventory.unclaimed.remove(0);
            self.seen.inventory.claimed.push((batch, self.now));
        }
    }

    fn pass(&mut self, seconds: i64) {
        self.now += SignedDuration::from_secs(seconds);
    }

    /// Plans, applies and reports.
    fn reconcile(&mut self) -> Plan {
        let plan = plan(&self.pool, &self.seen, self.now);
        let Seen {
            jobs, inventory, ..
        } = &mut self.seen;
        jobs.retain(|job| !plan.delete_jobs.contains(&job.name));
        inventory
            .unclaimed
            .retain(|batch| !plan.turnover.delete.contains(batch));
        inventory
            .claimed
            .retain(|(batch, _)| !plan.turnover.delete.contains(batch));
        jobs.extend(plan.start.clone().map(|work| SeenJob {
            name: format!("job-{}", work.sequence),
            progress: Progress::Active {
                has_started: true,
                obstacle: None,
            },
            is_deleting: false,
            work,
        }));
        let done = Done {
            workloads: Vec::new(),
            plan: plan.clone(),
            started: Started::Nothing,
            keys_secret: String::new(),
        };
        self.pool.status = Some(summarise(&self.pool, &Ok(done), self.now).0);
        plan
    }

    fn end_jobs(&mut self, result: JobResult) {
        for job in self
            .seen
            .jobs
            .iter_mut()
            .filter(|job| matches!(job.progress, Progress::Active { .. }))
        {
            let runs = job
                .work
                .runs(&job.name)
                .into_iter()
                .filter(|_| result == JobResult::Succeeded);
            let batch = |run| {
                BatchId::new(
                    &job.work.revision,
                    &run,
                    &Keyring::generate(),
                    job.work.clips_per_pod,
                    self.now,
                )
            };
            self.seen.inventory.unclaimed.extend(runs.map(batch));
            job.progress = Progress::Ended {
                result,
                message: Some("why".into()),
                reports: vec![],
                is_held: false,
            };
        }
    }

    fn conditions(&self) -> String {
        let conditions = &self.pool.status.as_ref().unwrap().conditions;
        let held = conditions.iter().filter(|c| c.status == "True");
        held.map(|c| format!("{}:{}", c.type_, c.reason)).collect()
    }
}

fn size(work: Option<Work>) -> Option<(u32, u32)> {
    work.map(|work| (work.pods, work.clips_per_pod))
}

#[test]
fn the_shortfall_is_spread_over_the_free_pods_and_work_in_flight_is_not_ordered_again() {
    let mut world = World::new(json!({"size": 100, "jobs": {"parallelism": 4}}));
    world.stock(None, 2, 20);
    assert_eq!(size(world.reconcile().start), Some((2, 30)));
    assert_eq!(size(world.reconcile().start), None);

    let job = &world.seen.jobs[0];
    let delivered = BatchId::new(
        &job.work.revision,
        &job.work.runs(&job.name)[1],
        &Keyring::generate(),
        25,
        world.now,
    );
    world.seen.inventory.unclaimed.push(delivered);
    world.edit(|spec| spec.size = 5000);
    let plan = world.reconcile();
    assert_eq!(
        (plan.in_flight, size(plan.start), plan.ended.len()),
        (35, Some((2, 1000)), 0)
    );
}

#[test]
fn one_pod_trains_the_tiles_of_a_grid_and_the_others_join_after_its_first_batch() {
    let spec = |grid| json!({"size": 400, "jobs": {"parallelism": 4}, "challenge": {"design": "Grid", "grid": grid}});
    let mut world = World::new(spec(json!({})));
    assert_eq!(size(world.reconcile().start), Some((1, 100)));
    assert_eq!(size(world.reconcile().start), None);
    let ready = &world.pool.status.as_ref().unwrap().conditions[0];
    assert!(ready.message.contains("trains a generator of tiles"));
    world.stock(None, 1, 30);
    assert_eq!(size(world.reconcile().start), Some((3, 90)));

    let mut pinned = World::new(spec(json!({"model": OLD})));
    assert_eq!(size(pinned.reconcile().start), Some((4, 100)));
}

#[test]
fn a_listener_is_recorded_even_if_the_store_fails_so_that_it_can_be_removed() {
    let world = World::new(json!({"challenge": {"design": "SpokenRepeat"}}));
    let fault = Err(State::new(Reason::StoreUnavailable, "down"));
    let (status, _) = summarise(&world.pool, &fault, world.now);
    assert_eq!(status.listener.unwrap().service, "test-listener");
    assert_eq!(status.gateway, None);
}

#[test]
fn a_stale_cache_plans_the_very_same_job() {
    let mut world = World::new(json!({}));
    let first = world.reconcile().start.unwrap();
    world.seen.jobs.clear();
    assert_eq!(world.reconcile().start, Some(first));
}

#[test]
fn recent_use_is_made_again_ahead_of_need_and_used_batches_go_later() {
    let mut world = World::new(json!({"size": 100}));
    world.stock(None, 10, 10);
    world.reconcile();
    world.claim();
    let plan = world.reconcile();
    assert_eq!(
        (size(plan.start), plan.turnover.delete.len()),
        (Some((1, 20)), 0)
    );
    assert_eq!(world.conditions(), "Ready:Stocked");
    world.pass(600);
    assert_eq!(world.reconcile().turnover.delete.len(), 1);
}

#[test]
fn a_stock_made_at_once_turns_over_gradually_and_never_runs_short() {
    let mut world = World::new(json!({"size": 1000, "jobs": {"parallelism": 4}}));
    world.stock(None, 50, 20);
    let mut made = 0;
    for _ in 0..3 * 24 * 12 {
        world.pass(300);
        world.end_jobs(JobResult::Succeeded);
        let plan = world.reconcile();
        let ordered = plan.start.map_or(0, |work| work.pods * work.clips_per_pod);
        made += ordered;
        assert!(
            ordered <= 40 && plan.turnover.stock() >= 1000,
            "{ordered} at {}",
            world.now
        );
        assert!(
            world
                .now
                .duration_since(plan.turnover.kept[0].created)
                .as_hours()
                < 24
        );
    }
    assert!((3000..4000).contains(&made), "{made} clips in three days");
}

#[test]
fn an_old_revision_serves_until_replaced_unless_it_is_revoked() {
    let mut world = World::new(json!({"size": 40}));
    world.stock(Some(OLD), 4, 10);
    world.stock(None, 1, 15);
    assert_eq!(world.reconcile().turnover.stock(), 45);
    assert_eq!(world.conditions(), "Reconciling:RollingOut");
    world.claim();
    world.edit(|spec| (spec.suspend, spec.revoked_revisions) = (true, vec![OLD.into()]));
    assert_eq!(world.reconcile().turnover.stock(), 15);
    assert!(world.seen.inventory.claimed.is_empty());
}

#[test]
fn expired_clips_go_even_with_no_replacement_unless_the_pool_is_suspended() {
    let mut world = World::new(json!({"size": 10, "suspend": true}));
    world.stock(None, 1, 10);
    world.pass(24 * 3600);
    let plan = world.reconcile();
    assert_eq!((plan.turnover.stock(), plan.start), (10, None));
    world.edit(|spec| spec.suspend = false);
    assert_eq!(world.reconcile().turnover.stock(), 0);
}

#[test]
fn a_refresh_request_replaces_older_clips_once_its_time_has_come() {
    let mut world = World::new(json!({"size": 10}));
    world.stock(None, 1, 10);
    world
        .pool
        .annotations_mut()
        .insert(REFRESH_ANNOTATION.into(), "2030-01-01T00:01:00Z".into());
    assert_eq!(world.reconcile().start, None);
    world.pass(60);
    let plan = world.reconcile();
    assert_eq!(
        (size(plan.start), plan.turnover.stock()),
        (Some((1, 10)), 10)
    );
    world.end_jobs(JobResult::Succeeded);
    let plan = world.reconcile();
    assert_eq!((plan.start, plan.turnover.delete.len()), (None, 1));
}

#[test]
fn failures_back_off_by_doubling_with_a_bounded_history() {
    let mut world = World::new(json!({"jobs": {"historyLimit": 2}}));
    world.reconcile();
    for wait in [10, 20, 40, 80, 160, 320, 640, 1280, 1800, 1800, 1800, 1800] {
        world.end_jobs(JobResult::Failed);
        assert_eq!(
            world.reconcile().retry_in,
            Some(SignedDuration::from_secs(wait))
        );
        world.pass(wait - 1);
        assert!(
            world
                .reconcile()
                .hindrance
                .unwrap()
                .message
                .ends_with("why")
        );
        assert_eq!(world.conditions(), "Reconciling:JobFailed");
        world.pass(1);
        assert!(world.reconcile().start.is_some());
    }
    assert_eq!(
        (world.reconcile().history.len(), world.seen.jobs.len()),
        (HISTORY_LENGTH, 3)
    );
}

#[test]
fn a_refused_job_stalls_the_pool_for_an_hour_or_until_its_inputs_change() {
    let mut world = World::new(json!({}));
    world.reconcile();
    world.end_jobs(JobResult::Refused);
    world.reconcile();
    world.pass(3599);
    assert_eq!(
        (world.reconcile().start, world.conditions()),
        (None, "Stalled:JobRefused".into())
    );
    assert!(
        plan(
            &world.pool,
            &world.seen,
            world.now + SignedDuration::from_secs(1)
        )
        .start
        .is_some()
    );
    world.seen.template.inputs = "changed".into();
    assert!(world.reconcile().start.is_some());
}

#[test]
fn new_settings_replace_a_job_only_if_it_has_not_started() {
    let mut world = World::new(json!({}));
    world.reconcile();
    world.seen.template.placement = "changed".into();
    assert!(world.reconcile().ended.is_empty());
    world.seen.jobs[0].progress = Progress::Active {
        has_started: false,
        obstacle: None,
    };
    assert_eq!(world.reconcile().start.unwrap().sequence, 2);
    assert_eq!(world.reconcile().delete_jobs, ["job-1"]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn whatever_happens_no_job_is_repeated_and_the_pool_settles(events in prop::collection::vec((0u8..8, 0u32..60), 0..60)) {
        let mut world = World::new(json!({"size": 30, "jobs": {"parallelism": 3, "historyLimit": 0, "clipsPerPod": 8}}));
        let mut last_sequence = 0;
        for (event, amount) in events {
            match event {
                0 => world.claim(),
                1 => world.pass(amount.into()),
                2 => world.end_jobs(JobResult::Failed),
                3 => world.edit(|spec| spec.size = amount),
                4 => world.edit(|spec| spec.perturbation.epsilon = amount + 1),
                5 => world.edit(|spec| spec.suspend = amount < 20),
                _ => world.end_jobs(JobResult::Succeeded),
            }
            let before = world.seen.inventory.stock();
            let plan = world.reconcile();
            prop_assert!(plan.turnover.stock() >= before.min(world.pool.spec.size));
            prop_assert!(plan.in_flight <= 3 * 8);
            if let Some(work) = plan.start {
                prop_assert!(work.sequence > std::mem::replace(&mut last_sequence, work.sequence));
            }
        }
        world.edit(|spec| spec.suspend = false);
        for _ in 0..20 {
            world.pass(300);
            world.end_jobs(JobResult::Succeeded);
            world.reconcile();
        }
        prop_assert_eq!(world.conditions(), "Ready:Stocked");
        let settled = world.pool.status.clone();
        world.pass(30);
        prop_assert!(world.reconcile().start.is_none() && world.seen.jobs.is_empty());
        prop_assert_eq!(world.pool.status, settled);
    }
}
