//! `--json` output. What needs a model is held by the generator's own tests, as they read it.

use std::process::Command;

use captchapool_pool::{GpuReport, RunReport};
use captchapool_tests::promises::{hold_json, json_additions, json_snapshot};
use captchapool_tests::{Ran, in_repo, programs, run};
use serde_json::{Value, json};

#[test]
fn every_json_flag_has_a_snapshot() {
    // Another test fails unless this file has every flag.
    let flags = std::fs::read_to_string(in_repo("tests/fixtures/promised/flags.txt")).unwrap();
    let commands = flags
        .lines()
        .filter_map(|line| line.strip_suffix(" --json"));
    let names: Vec<&str> = commands
        .map(|it| it.trim_start_matches("captchapool-"))
        .collect();
    assert!(names.contains(&"generator evaluate"));
    for name in names {
        let snapshot = std::fs::read_to_string(in_repo(&json_snapshot(name)));
        assert!(
            snapshot.is_ok_and(|text| !text.is_empty()),
            "a test must give the output of --json to hold_json({name:?}, …)"
        );
    }
}

/// Runs the generator with `--json` on a store.
fn generator(arguments: &[&str], store: &std::path::Path) -> (Value, Ran) {
    let mut command = Command::new(programs().join("captchapool-generator"));
    command.env_clear().args(arguments).arg("--json");
    command.current_dir(in_repo("tests/fixtures/stored/manifests"));
    let ran = run(command.arg("--store").arg(store));
    let value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
    (value, ran)
}

#[test]
fn the_json_of_versions_is_as_promised() {
    let store = in_repo("tests/fixtures/stored/store");
    let (versions, ran) = generator(&["versions", "-f", "minimal.yaml"], &store);
    ran.ok();
    assert!(versions.to_string().contains("sealed_with"), "{versions}");
    hold_json("generator versions", &versions);
}

#[test]
fn the_json_of_a_failed_run_and_of_a_gpu_is_as_promised() {
    let store = tempfile::tempdir().unwrap();
    let (mut summary, ran) = generator(&["generate", "-f", "missing.yaml"], store.path());
    ran.fails(2, "missing.yaml");
    assert!(summary["error"].is_string(), "{summary}");
    hold_json("generator generate", &summary);

    let gpu = GpuReport {
        name: Some("a card".into()),
        joules: Some(1.0),
        mean_utilization: Some(1.0),
        peak_memory_bytes: Some(1.0),
        peak_temperature_celsius: Some(1.0),
        mean_power_watts: Some(1.0),
        ..GpuReport::default()
    };
    for gpu in [gpu, GpuReport::default()] {
        let report = RunReport {
            gpu: Some(gpu),
            ..RunReport::default()
        };
        summary["gpu"] = json!(report)["gpu"].take();
        hold_json("generator generate", &summary);
    }
}

const SNAPSHOT: &str = "\
$: object
$.best: null
$.best: object
$.best.solved: integer
$.error: absent
$.error: string
$.judges: list
$.judges[]: object
$.judges[].wer: number
$.later: null
$.voices: object
$.voices.*: integer
";

/// The new lines, or the complaint, for an output with `key` set to `value` or else removed.
fn with(key: &str, value: Option<Value>) -> Result<String, String> {
    let mut output = json!({"best": {"solved": 1}, "judges": [], "later": null, "voices": {}});
    let fields = output.as_object_mut().unwrap();
    fields.remove(key);
    fields.extend(value.map(|value| (key.to_owned(), value)));
    json_additions(SNAPSHOT, &output)
}

#[test]
fn an_output_may_show_any_part_of_what_is_promised() {
    for (key, value) in [
        ("best", json!(null)),
        ("error", json!("no clips")),
        ("judges", json!([{"wer": 1.0}, {"wer": 0.5}])),
        ("voices", json!({"john": 1, "kim": 2})),
    ] {
        assert_eq!(with(key, Some(value)), Ok(String::new()), "{key}");
    }
}

#[test]
fn a_new_key_and_the_first_value_of_a_null_are_additions() {
    let rungs = "$.rungs: list\n$.rungs[]: integer\n";
    assert_eq!(with("rungs", Some(json!([1]))), Ok(rungs.into()));
    let later = "$.later: boolean\n";
    assert_eq!(with("later", Some(json!(true))), Ok(later.into()));
}

#[test]
fn a_missing_key_or_another_type_breaks_the_promise() {
    for (key, value, complaint) in [
        ("best", None, "$.best is absent"),
        ("later", None, "$.later is absent"),
        ("best", Some(json!({"right": 1})), "$.best.solved is absent"),
        ("best", Some(json!({"solved": 0.5})), "solved is number"),
        ("judges", Some(json!(null)), "$.judges is null"),
        ("judges", Some(json!([{"wer": 1.0}, {}])), "wer is absent"),
        ("voices", Some(json!({"john": "1"})), "voices.* is string"),
    ] {
        let message = with(key, value).expect_err(complaint);
        assert!(message.contains(complaint), "{message}");
    }
}
