//! The two promises of `docs/compatibility.md`. A test that holds a snapshot has `promised` in its
//! name, which is how `make promises` finds it.

mod entries;
mod flags;
mod interfaces;
mod json;
mod manifests;
mod metrics;
mod rust;
mod serving;
mod stored_pool;
mod widget;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use captchapool_pool::Keyring;
use captchapool_tests::cluster::{items, text};
use captchapool_tests::gateway::{Gateway, Stock};
use captchapool_tests::promises::{PROGRAMS_KEEP_WORKING, STORED_DATA_OPENS, additions, hold};
use captchapool_tests::{block_on, in_repo, programs, run};
use serde_json::{Value, json};

/// A YAML or JSON file.
fn read(path: impl AsRef<Path>) -> Value {
    serde_saphyr::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// A copy of the stored pool, with its keys and sites.
fn stored() -> Stock {
    let mut stock = Stock::on_disk();
    let mut copy = Command::new("cp");
    copy.arg("-R").arg(in_repo("tests/fixtures/stored/."));
    run(copy.arg(stock.path(""))).ok();
    let keys = std::fs::read(stock.path("keys")).unwrap();
    stock.keys = Keyring::parse(&keys).expect(STORED_DATA_OPENS);
    stock
}

#[test]
fn a_snapshot_can_gain_entries_and_never_lose_or_change_one() {
    let compare = |entries: &[&str]| {
        let entries = entries.iter().map(|entry| entry.to_string()).collect();
        additions(PROGRAMS_KEEP_WORKING, "b = 1\na = 1\n", &entries)
    };
    assert_eq!(compare(&["a = 1", "b = 1"]), Ok(String::new()));
    assert_eq!(compare(&["a = 1", "b = 1", "c"]), Ok("c\n".into()));
    for broken in [&["a = 1"][..], &["a = 1", "b = 2"]] {
        let message = compare(broken).unwrap_err();
        assert!(message.contains(PROGRAMS_KEEP_WORKING), "{message}");
        assert!(message.contains("changed:\nb = 1\n"), "{message}");
    }
}
