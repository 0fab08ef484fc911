use std::process::Command;

use captchapool_tests::{Ran, programs, run};

use crate::traces::*;
use crate::*;

fn serve_brief(stock: &Stock, clips: usize, settings: Value) -> (Gateway, Visitor) {
    stock.store(REVISION, &brief_clips(clips));
    let gateway = Gateway::start(stock, json!({"gateway": settings}));
    let visitor = gateway.visitor();
    (gateway, visitor)
}

fn train(stock: &Stock) -> Ran {
    let mut command = Command::new(programs().join("captchapool-gateway"));
    command.current_dir(stock.path(""));
    run(command.args(["train-behaviour", "--store=store", "--log=log.jsonl"]))
}

#[test]
fn nobody_is_suspect_for_lacking_a_mouse() {
    let stock = Stock::on_disk();
    let (_gateway, visitor) = serve_brief(&stock, 12, json!({}));
    let quick_keys = "k62 k118 k45 k90 k140 k71 k55 k160 ".repeat(4);
    for (who, trace) in [
        ("a typist", person()),
        (
            "a fast typist",
            trace(&format!("k400 c2 k2500 {quick_keys}")),
        ),
        (
            "a screen reader",
            trace("c14000 k21000 k800 k1500 k650 c9000"),
        ),
        ("a switch", trace("c45000 c38000 c61000 c52000")),
        ("paste", trace("k700 c1 k6000 k140 i3 k600")),
        ("dictation", trace("c2500 i9000 i300 i250 c2100")),
        (
            "tiles by key",
            trace("k2400 k300 c80 k350 k200 k220 c90 k500 k180 k400 c1"),
        ),
        (
            "tiles by Tab",
            trace(&format!("k3100 {}", "k190 k200 k212 k520 k185 ".repeat(3))),
        ),
        ("tiles by touch", trace("c1900 c420 c380 c700")),
    ] {
        let score = score_of(&visitor, &trace);
        assert!(score < 0.4, "{who}: {score}");
    }
}

#[test]
fn suspicion_is_reported_and_never_refuses() {
    let stock = Stock::on_disk();
    let (gateway, visitor) = serve_brief(&stock, 9, json!({}));
    let scripted = verified(&visitor, &script());
    assert!(scripted["score"].as_f64().unwrap() >= 0.7);
    assert_eq!(scripted["behaviour"]["keys"], 30);
    assert!(score_of(&visitor, &trace("c12 i30 c9")) >= 0.7);
    for silent in [Value::Null, json!([])] {
        assert_eq!(score_of(&visitor, &silent), 0.5);
    }
    assert_eq!(gateway.metric("suspicion_count", ""), 4.0);

    let query = json!({"secret": SECRET, "response": visitor.pass()});
    let reply = visitor.post("/recaptcha/api/siteverify", &query);
    assert_eq!((reply.verdict(), reply.json.get("score")), ("passed", None));

    let id = visitor.open();
    let attempt = json!({"answer": "", "trace": [["m", -1, 0.5]]});
    (visitor.post(&format!("/v1/challenges/{id}/answer"), &attempt)).refused(400, "bad-request");
    assert_eq!(answer_with(&visitor, &id, &person())["passed"], true);
}

#[test]
fn an_answer_before_the_clip_could_be_heard_is_suspect_whatever_its_trace() {
    let stock = Stock::on_disk();
    stock.add(REVISION, 1, 1, 120 * 32_000);
    let gateway = Gateway::start(&stock, json!({}));
    assert_eq!(score_of(&gateway.visitor(), &person()), 0.95);
}

#[test]
fn a_model_trained_on_a_sites_own_log_is_the_one_that_scores() {
    // This site's bots pause for as long as people do, which the simulated ones never do.
    let patient_bot = |n: u32| trace(&format!("c{} i{} c2000", 2000 + n, 2100 - n));
    let typist = |n: u32| trace(&format!("c900 k{} k150 k320 k90 k210 c800", 4000 + 50 * n));
    let stock = Stock::on_disk();
    let (gateway, visitor) = serve_brief(&stock, 61, json!({}));
    assert!(score_of(&visitor, &patient_bot(50)) < 0.4);
    let mut log = String::new();
    for n in 0..30 {
        for (label, trace) in [("bot", patient_bot(n)), ("person", typist(n))] {
            let mut line = verified(&visitor, &trace);
            line["label"] = label.into();
            log += &format!("{line}\n");
        }
    }
    drop(gateway);
    stock.write("log.jsonl", &log);
    let report = train(&stock).ok();
    assert!(
        report.contains("With a mouse: fitted on simulated traces")
            && report.contains("0 of 6 people and 6 of 6 bots"),
        "{report}"
    );
    let (version, _) = block_on(stock.pool.versions()).unwrap().remove(0);
    assert!(report.contains(&version));

    let (_gateway, visitor) = serve_brief(&stock, 2, json!({"behaviourModel": version}));
    assert!(score_of(&visitor, &patient_bot(50)) >= 0.7);
    assert!(score_of(&visitor, &typist(40)) < 0.4);
    let unknown = json!({"gateway": {"behaviourModel": "0123456789ab"}});
    run(&mut Gateway::command(&stock, unknown)).fails(2, "spec.gateway.behaviourModel");
}

#[test]
fn a_bad_log_is_refused_with_its_place_and_stores_nothing() {
    let stock = Stock::on_disk();
    let (_gateway, visitor) = serve_brief(&stock, 1, json!({}));
    train(&stock).fails(2, "cannot read log.jsonl");
    let seen = &verified(&visitor, &person())["behaviour"];
    let good = format!("{}\n", json!({"label": "person", "behaviour": seen}));
    for (log, saying) in [
        (String::new(), "it has no line with a `label`"),
        (good.replace("behaviour", "trace"), "it has no line"),
        ("label,keys\nbot,3\n".into(), "one whole JSON object"),
        (good.clone() + &good[..40], "log.jsonl: line 2: EOF"),
        (good.replace("person", "spam"), "line 1: the label must be"),
        (good.replace("clicks", "taps"), "missing field `clicks`"),
        (good.repeat(99), "99 people and 0 bots without"),
    ] {
        stock.write("log.jsonl", &log);
        train(&stock).fails(2, saying);
    }
    let huge = std::fs::File::create(stock.path("log.jsonl")).unwrap();
    huge.set_len(1 << 30).unwrap();
    train(&stock).fails(2, "larger than 256 MiB");
    assert!(block_on(stock.pool.versions()).unwrap().is_empty());
}
