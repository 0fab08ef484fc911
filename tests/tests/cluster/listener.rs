use std::time::Duration;

use captchapool_audio::{decode, encode_wav, to_i16};
use captchapool_tests::gateway::{Reply, Visitor, numbered_clip};
use reqwest::Method;

use crate::gateway::{create_secret, create_served, serving};
use crate::*;

const RECORDING: &str = "tests/fixtures/spoken/piper.flac";
const SENTENCE: &str = "twelve speedy cousins covered another dusty dollar";

/// The pool `spoken`, with keys of its own. It has more than its size, so that no Job starts.
pub fn create_spoken(tenant: &Tenant, min_human_score: f64) {
    let keys = json!({"keys": Keyring::generate().to_text()});
    create_secret(tenant, "spoken-keys", keys);
    let spec = json!({
        "size": 1,
        "challenge": {"design": "SpokenRepeat", "spokenRepeat": {"minHumanScore": min_human_score}},
        "storage": {"sealingKeysSecretRef": {"name": "spoken-keys"}},
    });
    let clips = (0..12).map(|_| {
        let mut clip = numbered_clip(16_000);
        clip.secret.answer = SENTENCE.into();
        clip
    });
    let mut manifest = tenant.manifest("spoken", spec);
    tenant.seed_with(&mut manifest, clips, jiff::Timestamp::now());
    tenant.apply(&manifest);
}

fn say(visitor: &Visitor) -> Value {
    let mut visitor = visitor.clone();
    visitor.page["pool"] = json!("spoken");
    let path = format!("/v1/challenges/{}/recording", visitor.open());
    let speech = decode(std::fs::read(in_repo(RECORDING)).unwrap(), 20).unwrap();
    let recording = encode_wav(&to_i16(&speech)).unwrap();
    let request = visitor.request(Method::POST, &path).body(recording);
    Reply::to(request.timeout(Duration::from_mins(1))).ok()
}

pub fn a_recording_sent_to_another_pools_gateway_is_scored(cluster: &Cluster) {
    let tenant = ScopedTenant::new(cluster, "listening");
    create_served(&tenant, json!({"pools": ["spoken"]}));
    tenant.wait_for_reason("login", "WaitingForPool", "spoken is not a pool");

    // The stand-in for DNS gives a gateway the listener that there is, so it waits for the last.
    tenant.edit("login", json!({"gateway": {"replicas": 0}}));
    create_spoken(&tenant, 0.5);
    tenant.wait_for_reason("spoken", "VoiceModelMissing", "train-voices");
    let lenient = json!({"challenge": {"spokenRepeat": {"minHumanScore": 0}}});
    tenant.edit("spoken", lenient);
    let status = tenant.wait_for_reason("spoken", "Serving", "1 of 1 listener");
    assert_eq!(
        status["listener"],
        json!({"service": "spoken-listener", "readyReplicas": 1})
    );
    let shown = tenant.kubectl("captchapool status spoken").ok();
    assert!(shown.contains("ListenerReady"), "{shown}");

    tenant.edit("login", json!({"gateway": {"replicas": 1}}));
    let (pod, visitor) = serving(&tenant, 1).remove(0);
    assert_eq!(
        visitor.verify(text(&say(&visitor)["token"])).verdict(),
        "passed"
    );

    let deployed = || tenant.list("deployments")[0]["metadata"]["generation"].clone();
    let before = deployed();
    let taken = tenant.store("taken");
    cluster.s3.wait(taken.take_ownership("another")).unwrap();
    tenant.edit("spoken", json!({"storage": {"prefix": "listening/taken"}}));
    tenant.wait_for_reason("login", "PoolUnfit", "spoken cannot be opened");
    assert_eq!(deployed(), before);
    assert_eq!(visitor.verify(&visitor.pass()).verdict(), "passed");

    let typed = json!({
        "challenge": {"design": "Sentence", "spokenRepeat": null},
        "storage": {"prefix": null, "deletionPolicy": "Delete"},
        "suspend": true,
    });
    tenant.edit("spoken", typed);
    tenant.wait_for_status("spoken", |status| {
        !status.to_string().to_lowercase().contains("listener")
    });
    wait_until("the listener to go", 60, || {
        let kinds = ["deployments", "services", "pods"].iter();
        let mut objects = kinds.flat_map(|kind| tenant.list(kind));
        objects.all(|object| name(&object).starts_with("login-") && name(&object) != name(&pod))
    });

    // A gateway that stops gives its clips back, so the data must outlast it.
    tenant.wait_for_reason("login", "Serving", "1 of 1 gateway");
    tenant
        .kubectl("delete captchapool spoken --wait=false")
        .ok();
    tenant.wait_for_reason("login", "WaitingForPool", "spoken is being deleted");
    reconcile_now(&tenant, "login");
    assert!(!tenant.stored_keys("spoken").is_empty());
    tenant.edit("login", json!({"gateway": null}));
    wait_until("the pool to go", 60, || tenant.pool("spoken").is_none());
    assert_wiped(&tenant, "spoken");
}
