//! What the operator builds and decides, held against files in `operator/tests/golden/`.
//!
//! A difference in a gateway's or a listener's Deployment restarts its pods on upgrade. A difference
//! in a hash of a Job's work cancels Jobs that wait, and forgets failures.

mod lifecycle;
mod objects;

use captchapool_tests::in_repo;

/// Set it to write the files anew, after a change that is meant.
const REWRITE: &str = "CAPTCHAPOOL_REWRITE_GOLDEN";

#[track_caller]
fn assert_golden(name: &str, found: &str) {
    let file = format!("operator/tests/golden/{name}");
    if std::env::var_os(REWRITE).is_some() {
        std::fs::write(in_repo(&file), found).unwrap();
    }
    let expected = std::fs::read_to_string(in_repo(&file)).expect(&file);
    for (line, (found, expected)) in (1..).zip(found.lines().zip(expected.lines())) {
        assert_eq!(found, expected, "{file}:{line}; if meant, set {REWRITE}");
    }
    assert_eq!(found.lines().count(), expected.lines().count(), "{file}");
}
