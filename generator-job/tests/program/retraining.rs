use captchapool_tests::wait_until;

use crate::*;

/// The judge hears nothing of these transcripts in any clip, so no canary is weaker.
fn with_clips(overrides: Value, count: u32) -> Desk {
    let desk = Desk::new(json!({"evaluation": {"cleanUps": "None"}, "retraining": {"epochs": 1}}))
        .with_corpus(1);
    desk.edit(overrides);
    desk.run(&format!("--corpus corpus --count {count}")).ok();
    desk
}

#[test]
fn a_promoted_version_makes_a_new_revision_has_a_lineage_and_can_be_rolled_back() {
    let desk = with_clips(json!({}), 2);
    let first = desk.json("retrain --run a");
    assert_eq!(
        (&first["promoted"], &first["parent"]),
        (&json!(true), &Value::Null),
        "{first:#}"
    );
    assert_eq!(desk.json("retrain --run a"), first);
    let second = desk.json("retrain");
    assert_eq!(second["parent"], first["version"]);
    let versions = desk.json("versions");
    assert_eq!(
        (&versions[1]["id"], &versions[1]["inUse"]),
        (&second["version"], &json!(true))
    );

    let revisions_after = |version: Value| {
        desk.edit(json!({"perturbation": {"targetVersion": version}}));
        desk.run("--corpus corpus --count 1").ok();
        let batches = desk.wait(desk.pool().inventory()).unwrap().unclaimed;
        batches
            .into_iter()
            .map(|batch| batch.revision)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    assert_eq!(
        [json!("stock"), Value::Null, first["version"].clone()].map(revisions_after),
        [1, 2, 3]
    );
    desk.edit(json!({"perturbation": {"targetVersion": "0123456789ab"}}));
    desk.run("--corpus corpus --count 1")
        .fails(2, "0123456789ab");
}

#[test]
fn a_candidate_whose_canary_fails_is_not_promoted() {
    let desk = with_clips(json!({}), 2);
    desk.edit(json!({"admission": {"minSTOI": 1}}));
    let report = desk.json("retrain");
    assert_eq!(
        (&report["promoted"], &report["version"]),
        (&json!(false), &Value::Null),
        "{report:#}"
    );
    assert!(report["reason"].as_str().unwrap().contains("canary"));
    assert_eq!(desk.json("versions"), json!([]));
}

#[test]
fn training_that_is_preempted_resumes_from_its_checkpoint() {
    let desk = with_clips(json!({"retraining": {"epochs": 30}}), 2);
    let mut first = desk.start(desk.on_store("retrain"));
    wait_until("training", 120, || {
        first.log().contains("training openai/whisper-tiny")
    });
    std::thread::sleep(std::time::Duration::from_millis(100));
    first.terminate();
    assert_eq!(first.wait(60).code(), Some(1), "{}", first.log());
    let second = run(&mut desk.on_store("retrain"));
    assert!(second.stderr.contains("resuming from step"), "{second:#?}");
    second.ok();
    assert!(
        desk.wait(desk.pool().store().list("checkpoints/"))
            .unwrap()
            .is_empty()
    );
}

#[test]
fn wav2vec2_is_retrained_like_whisper() {
    let targets = json!({"targets": ["facebook/wav2vec2-base-960h"]});
    let desk = with_clips(
        json!({"perturbation": targets, "evaluation": {"judges": ["openai/whisper-tiny"]}}),
        2,
    );
    let report = desk.json("retrain");
    assert_eq!(report["promoted"], true, "{report:#}");
    let (_, version) = desk.wait(desk.pool().versions()).unwrap().remove(0);
    let weights = desk
        .wait(desk.pool().read_weights(&version.models[0]))
        .unwrap();
    let weights = safetensors::SafeTensors::deserialize(&weights).unwrap();
    assert!(
        weights
            .names()
            .iter()
            .any(|name| name.contains("wav2vec2.encoder.layers.0"))
    );
}
