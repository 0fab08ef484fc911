//! What a program takes in by using this crate.

use std::process::Command;

use captchapool_tests::run;

/// `Cargo.lock` cannot tell, since it joins the features that all the crates ask for.
#[test]
fn planning_brings_in_no_kubernetes_client() {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--frozen", "--edges=normal", "--prefix=none"])
        .args(["--package", env!("CARGO_PKG_NAME")]);
    let crates = run(&mut tree).ok();
    let has = |name| {
        crates
            .lines()
            .any(|line| line.split(' ').next() == Some(name))
    };
    assert!(has("captchapool-pool"), "{crates}");
    assert!(!has("kube-client") && !has("kube-runtime"), "{crates}");
}
