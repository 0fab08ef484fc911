use std::time::Duration;

use captchapool_tests::cluster::{CPU_NODE, Race};
use captchapool_tests::s3::BUCKET;

use crate::*;

/// `make drift-demo` in small: with one sentence to learn, a few clips teach the attacker.
pub fn drift_is_found_and_mended_unprompted(cluster: &mut Cluster) {
    cluster
        .s3
        .upload(&in_repo("tests/fixtures/spoken"), "spoken");
    let tenant = Tenant::new(cluster, "closed-loop");
    let manifest = tenant.manifest("race", json!({
        "size": 4,
        "source": {"corpus": {"uri": format!("s3://{BUCKET}/spoken")}},
        "perturbation": {"epsilon": 200, "steps": 6, "alpha": 70, "randomCleanUps": false, "bpda": {"enabled": false}},
        "evaluation": {
            "judges": ["openai/whisper-base"],
            "cleanUps": "None",
            "snapToGrammar": false,
            "maxSRoA": 0.1,
            "shadowAttacker": {"clips": 4, "epochs": 20},
        },
        "retraining": {"epochs": 30, "coolDown": "1s", "cleanMargin": 0.5},
        "jobs": {"parallelism": 1},
    }));
    let (race, healthy) = Race::start(&tenant, &manifest, Duration::from_mins(10)).unwrap();
    let round = race.round().unwrap();
    assert!(round.drifted.drifted_judges()[0].starts_with("shadow-attacker"));
    assert!(round.recovered.sroa < round.drifted.sroa);
    assert_ne!(round.recovered.revisions, healthy.revisions);

    let shown = tenant.kubectl("captchapool status race").ok();
    assert!(
        shown.contains(&format!("version {}", round.retraining.version.unwrap())),
        "{shown}"
    );
    let events = event_reasons(&tenant);
    for reason in ["AboveMaxSRoA", "Retraining", "Promoted"] {
        assert!(
            events.iter().any(|event| event == reason),
            "{reason}: {events:?}"
        );
    }
    let series = "\ncaptchapool_judge_sroa_ratio{namespace=\"closed-loop\",pool=\"race\",judge=\"shadow-attacker\"}";
    assert!(cluster.leader().1.contains(series));

    cluster.nodes.hold(Some(CPU_NODE));
    tenant.edit("race", json!({"perturbation": {"targetVersion": "stock"}}));
    tenant.wait_for_status("race", |status| status["revision"] == *healthy.revisions[0]);
}

pub fn a_judge_must_be_allowed_and_gets_only_its_key(cluster: &mut Cluster) {
    let tenant = Tenant::new(cluster, "judges");
    let judge = |url: &str, secret: &str| json!({"evaluation": {"endpoints": [{"url": url, "model": "m", "apiKeySecretRef": {"name": secret}}]}});
    cluster.nodes.hold(Some(CPU_NODE));
    tenant.create_stocked("pool", 2, judge("http://127.0.0.1:1/v1", "typo"));
    tenant.wait_until_ready("pool");
    tenant.kubectl("captchapool retrain pool").ok();
    tenant.wait_for_reason("pool", "NotAllowed", "spec.evaluation.endpoints");
    assert!(jobs_created(&tenant).is_empty());

    for secret in ["typo", "key"] {
        tenant.edit("pool", judge(&cluster.proxy.endpoint(), secret));
        let key = json!({"name": "CAPTCHAPOOL_ENDPOINT_KEY_0", "valueFrom": {"secretKeyRef": {"name": secret, "key": "apiKey"}}});
        wait_until("a Job with the key", 60, || {
            tenant.list("jobs").iter().any(|job| {
                let container = &job["spec"]["template"]["spec"]["containers"][0];
                container["args"][0] == "retrain"
                    && items(&container["env"]).any(|variable| *variable == key)
            })
        });
    }
}
