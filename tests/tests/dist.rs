//! No image is built in tests, so this runs the archive whose contents the images copy.

use std::process::Command;

use captchapool_tests::{in_cache, in_repo, programs, run, spec_cases};
use serde_json::json;

#[test]
fn the_archive_runs_from_anywhere_on_its_own_libraries_and_holds_what_the_images_copy() {
    let folder = tempfile::tempdir().unwrap();
    let (made, moved) = (
        folder.path().join("target/dist"),
        folder.path().join("elsewhere"),
    );
    run(Command::new(in_repo("scripts/dist.sh"))
        .arg(programs())
        .arg(&made)
        .arg("cpu"))
    .ok();
    for file in std::fs::read_dir(in_repo("containers")).unwrap() {
        let recipe = std::fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(recipe.contains("\nUSER 65532"));
        for source in recipe
            .lines()
            .filter_map(|line| line.strip_prefix("COPY ")?.split(' ').next())
        {
            assert!(
                folder.path().join(source.replace("-cuda", "-cpu")).exists(),
                "{source}"
            );
        }
    }

    std::fs::create_dir(&moved).unwrap();
    run(Command::new("tar")
        .arg("-xf")
        .arg(made.join("captchapool-cpu.tar.gz"))
        .current_dir(&moved))
    .ok();
    let program = |name: &str| {
        let mut command = Command::new(moved.join("captchapool-cpu/bin").join(name));
        command
            .current_dir(&moved)
            .env_clear()
            .env("HOME", &moved)
            .env("PATH", std::env::var_os("PATH").unwrap());
        command
    };
    for name in [
        "captchapool-gateway",
        "captchapool-operator",
        "kubectl-captchapool",
    ] {
        assert!(run(program(name).arg("--version")).ok().starts_with(name));
    }
    let spec = json!({
        "source": {"synthesized": {"voices": ["en_US-john-medium"]}},
        "perturbation": {"steps": 4, "alpha": 200, "targets": ["openai/whisper-base"]},
        "admission": {"minSTOI": 0},
    });
    std::fs::write(
        moved.join("pool.yaml"),
        spec_cases::manifest("test", spec).to_string(),
    )
    .unwrap();
    let mut generate = program("captchapool-generator");
    generate.args(
        "generate -f pool.yaml --store store --count 1 --device cpu --offline --model-cache"
            .split(' '),
    );
    let ran = run(generate.arg(in_cache("models")).env("LD_DEBUG", "files"));
    let loaded: Vec<&str> = ran
        .stderr
        .lines()
        .filter_map(|line| Some(line.split_once("calling init: ")?.1))
        .collect();
    for library in ["libtorch_cpu", "libonnxruntime"] {
        assert!(
            loaded
                .iter()
                .any(|path| path.contains("/elsewhere/") && path.contains(library)),
            "{loaded:?}"
        );
    }
    assert!(
        !loaded
            .iter()
            .any(|path| path.starts_with(in_cache("").to_str().unwrap())),
        "{loaded:?}"
    );
    assert!(ran.ok().contains("Mean STOI"));
}
