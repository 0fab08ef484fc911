//! Keeping a pool stocked.

use captchapool_plan::{Cause, HISTORY_LENGTH, JobResult, Progress, Seen, Stage, Work, readiness};
use captchapool_pool::{BatchId, Keyring, Run};
use captchapool_tests::seeded;
use jiff::SignedDuration;
use proptest::prelude::*;
use serde_json::json;

use crate::world::{HOUR, World};

const OLD: &str = "0123456789ab";

fn size(work: Option<Work>) -> Option<(u32, u32)> {
    work.map(|work| (work.workers, work.clips_per_worker))
}

#[test]
fn the_shortfall_is_spread_over_the_free_workers_and_work_in_flight_is_not_ordered_again() {
    let mut world = World::new(json!({"size": 100, "jobs": {"parallelism": 4}}));
    world.stock(None, 2, 20);
    assert_eq!(size(world.reconcile().start), Some((2, 30)));
    assert_eq!(size(world.reconcile().start), None);

    let started = &world.seen.started[0];
    let run = &started.work.runs(&started.name)[1];
    let delivered = world.batch(&started.work.revision, run, 25);
    world.seen.inventory.unclaimed.push(delivered);
    world.edit(|spec| spec.size = 5000);
    let plan = world.reconcile();
    assert_eq!(
        (plan.in_flight, size(plan.start), plan.ended.len()),
        (35, Some((2, 1000)), 0)
    );
}

#[test]
fn one_worker_trains_the_tiles_of_a_grid_and_the_others_join_after_its_first_batch() {
    let spec = |grid| json!({"size": 400, "jobs": {"parallelism": 4}, "challenge": {"design": "Grid", "grid": grid}});
    let mut world = World::new(spec(json!({})));
    assert_eq!(size(world.reconcile().start), Some((1, 100)));
    assert_eq!(size(world.reconcile().start), None);
    let message = readiness(&world.spec, &world.last, false).message;
    assert!(message.contains("trains a generator of tiles"));
    world.stock(None, 1, 30);
    assert_eq!(size(world.reconcile().start), Some((3, 90)));

    let mut pinned = World::new(spec(json!({"model": OLD})));
    assert_eq!(size(pinned.reconcile().start), Some((4, 100)));
}

#[test]
fn work_that_is_not_seen_yet_is_planned_again_as_the_very_same() {
    let mut world = World::new(json!({}));
    let first = world.reconcile().start.unwrap();
    world.seen.started.clear();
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
        (size(plan.start), plan.turnover.remove.len()),
        (Some((1, 20)), 0)
    );
    assert_eq!(world.standing(), (Stage::Stocked, None));
    world.pass(600);
    assert_eq!(world.reconcile().turnover.remove.len(), 1);
}

#[test]
fn a_stock_made_at_once_turns_over_gradually_and_never_runs_short() {
    let mut world = World::new(json!({"size": 1000, "jobs": {"parallelism": 4}}));
    world.stock(None, 50, 20);
    let mut made = 0;
    for _ in 0..3 * 24 * 12 {
        world.pass(300);
        world.end_all(JobResult::Succeeded);
        let plan = world.reconcile();
        let ordered = plan.start.map_or(0, |work| work.clips());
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
    assert_eq!(world.standing(), (Stage::RollingOut, None));
    world.claim();
    world.edit(|spec| (spec.suspend, spec.revoked_revisions) = (true, vec![OLD.into()]));
    assert_eq!(world.reconcile().turnover.stock(), 15);
    assert!(world.seen.inventory.claimed.is_empty());
}

#[test]
fn expired_clips_go_even_with_no_replacement_unless_the_pool_is_suspended() {
    let mut world = World::new(json!({"size": 10, "suspend": true}));
    world.stock(None, 1, 10);
    world.pass(24 * HOUR);
    let plan = world.reconcile();
    assert_eq!((plan.turnover.stock(), plan.start), (10, None));
    world.edit(|spec| spec.suspend = false);
    assert_eq!(world.reconcile().turnover.stock(), 0);
}

#[test]
fn a_refresh_request_replaces_older_clips_once_its_time_has_come() {
    let mut world = World::new(json!({"size": 10}));
    world.stock(None, 1, 10);
    world.requests.refresh_before = "2030-01-01T00:01:00Z".parse().ok();
    assert_eq!(world.reconcile().start, None);
    world.pass(60);
    let plan = world.reconcile();
    assert_eq!(
        (size(plan.start), plan.turnover.stock()),
        (Some((1, 10)), 10)
    );
    world.end_all(JobResult::Succeeded);
    let plan = world.reconcile();
    assert_eq!((plan.start, plan.turnover.remove.len()), (None, 1));
}

#[test]
fn failures_back_off_by_doubling_with_a_bounded_history() {
    let mut world = World::new(json!({"jobs": {"historyLimit": 2}}));
    world.reconcile();
    for wait in [10, 20, 40, 80, 160, 320, 640, 1280, 1800, 1800, 1800, 1800] {
        world.end_all(JobResult::Failed);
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
        assert_eq!(world.standing(), (Stage::Filling, Some(Cause::Failed)));
        world.pass(1);
        assert!(world.reconcile().start.is_some());
    }
    assert_eq!(
        (
            world.reconcile().memory.history.len(),
            world.seen.started.len()
        ),
        (HISTORY_LENGTH, 3)
    );
}

#[test]
fn a_refusal_stalls_the_pool_for_an_hour_or_until_its_inputs_change() {
    let mut world = World::new(json!({}));
    world.reconcile();
    world.end_all(JobResult::Refused);
    world.reconcile();
    world.pass(3599);
    assert_eq!(world.reconcile().start, None);
    assert_eq!(world.standing(), (Stage::Filling, Some(Cause::Refused)));
    assert!(world.plan_in(1).start.is_some());
    world.seen.template.inputs = "changed".into();
    assert!(world.reconcile().start.is_some());
}

#[test]
fn new_settings_replace_work_only_if_it_has_not_started() {
    let mut world = World::new(json!({}));
    world.reconcile();
    world.seen.template.placement = "changed".into();
    assert!(world.reconcile().ended.is_empty());
    world.seen.started[0].progress = Progress::active(false, None);
    assert_eq!(world.reconcile().start.unwrap().sequence, 2);
    assert_eq!(world.reconcile().discard, ["job-1"]);
}

#[test]
fn work_that_holds_resources_is_discarded_as_soon_as_it_is_remembered() {
    for holds in [false, true] {
        let mut world = World::new(json!({}));
        world.reconcile();
        world.end_all(JobResult::Succeeded);
        let progress = &mut world.seen.started[0].progress;
        *progress = progress.clone().holding_resources(holds);
        assert!(world.reconcile().discard.is_empty());
        assert_eq!(world.reconcile().discard.len(), usize::from(holds));
    }
}

#[test]
fn a_batch_without_its_key_is_no_stock_and_like_a_revoked_one_is_never_retired() {
    let mut world = World::new(json!({"retraining": {}, "revokedRevisions": [OLD]}));
    let (keys, run) = (Keyring::generate(), Run::named("seed"));
    let Seen {
        template,
        mut inventory,
        latest,
        ..
    } = world.seen.clone();
    let locked = world.batch(&template.revision, &run, 10);
    let [good, revoked] = [template.revision.as_str(), OLD]
        .map(|revision| BatchId::new(revision, &run, &keys, 10, world.now));
    inventory.unclaimed = vec![good.clone(), locked.clone(), revoked.clone()];
    world.seen = Seen::new(template, Vec::new(), inventory, &keys, latest);
    assert_eq!(world.plan_in(0).turnover.stock(), 10);

    let expired = world.plan_in(24 * HOUR).turnover;
    let split = |world: &World, most| expired.retire_and_delete(&world.spec, &world.seen, most);
    assert_eq!(
        split(&world, 3),
        (vec![good], vec![revoked.clone(), locked])
    );
    assert_eq!(split(&world, 1), (vec![], vec![revoked]));
    world.edit(|spec| spec.retraining = None);
    assert_eq!(split(&world, 3).1.len(), 3);
}

#[test]
fn orphans_are_looked_for_daily_and_once_an_hour_after_a_failure() {
    let mut world = World::new(json!({}));
    let start = world.now;
    let at = |hours| start + SignedDuration::from_hours(hours);
    let is_due = |world: &World, swept, now| world.memory.sweep_is_due(Some(at(swept)), at(now));
    world.reconcile();
    assert!(world.memory.sweep_is_due(None, start));
    assert!(!is_due(&world, 0, 23) && is_due(&world, 0, 24));
    world.end_all(JobResult::Failed);
    world.reconcile();
    assert!(!is_due(&world, 0, 0) && is_due(&world, 0, 1) && !is_due(&world, 1, 2));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn whatever_happens_no_work_is_repeated_and_the_pool_settles(events in prop::collection::vec((0u8..8, 0u32..60), 0..60)) {
        let mut world = World::new(json!({"size": 30, "jobs": {"parallelism": 3, "historyLimit": 0, "clipsPerPod": 8}}));
        let mut last_sequence = 0;
        for (event, amount) in events {
            match event {
                0 => world.claim(),
                1 => world.pass(amount.into()),
                2 => world.end_all(JobResult::Failed),
                3 => world.edit(|spec| spec.size = amount),
                4 => world.edit(|spec| spec.perturbation.epsilon = amount + 1),
                5 => world.edit(|spec| spec.suspend = amount < 20),
                _ => world.end_all(JobResult::Succeeded),
            }
            let before = world.seen.inventory.stock();
            let plan = world.reconcile();
            prop_assert!(plan.turnover.stock() >= before.min(world.spec.size));
            prop_assert!(plan.in_flight <= 3 * 8);
            if let Some(work) = plan.start {
                prop_assert!(work.sequence > std::mem::replace(&mut last_sequence, work.sequence));
            }
        }
        world.edit(|spec| spec.suspend = false);
        for _ in 0..20 {
            world.pass(300);
            world.end_all(JobResult::Succeeded);
            world.reconcile();
        }
        prop_assert_eq!(world.standing(), (Stage::Stocked, None));
        let settled = (world.memory.clone(), world.last.turnover.kept.clone(), world.standing());
        world.pass(30);
        prop_assert!(world.reconcile().start.is_none() && world.seen.started.is_empty());
        prop_assert_eq!((world.memory.clone(), world.last.turnover.kept.clone(), world.standing()), settled);
    }
}
