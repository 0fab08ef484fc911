//! Snapshots that can only grow. `docs/compatibility.md` describes them.

use std::collections::{BTreeMap, BTreeSet};

use crate::in_repo;

/// Set by `make promises`.
const APPEND: &str = "CAPTCHAPOOL_APPEND_PROMISES";
/// Labels whose values are a fixed set, which queries select by.
const ENUMERATED_LABELS: [&str; 3] = ["reason", "result", "verdict"];

pub const PROGRAMS_KEEP_WORKING: &str =
    "a program written against a release keeps working in every later release";
pub const STORED_DATA_OPENS: &str = "what users stored opens, whole, in every later release";

/// Asserts that `entries` are those in `tests/fixtures/promised/{name}.txt`.
#[track_caller]
pub fn hold(promise: &str, name: &str, entries: impl IntoIterator<Item = String>) {
    let file = format!("tests/fixtures/promised/{name}.txt");
    let snapshot = std::fs::read_to_string(in_repo(&file)).expect(&file);
    let entries: BTreeSet<String> = entries.into_iter().collect();
    match additions(promise, &snapshot, &entries) {
        Err(broken) => panic!("{file}: {broken}"),
        Ok(added) if added.is_empty() => {}
        Ok(added) if std::env::var_os(APPEND).is_some() => {
            std::fs::write(in_repo(&file), snapshot + &added).expect("it is writable");
        }
        Ok(added) => panic!(
            "{file} lacks these entries. If they are here to stay, `make promises` appends them.\n\
             {added}"
        ),
    }
}

/// The lines that `snapshot` lacks. An error if it has one that `entries` lack.
pub fn additions(
    promise: &str,
    snapshot: &str,
    entries: &BTreeSet<String>,
) -> Result<String, String> {
    let promised: BTreeSet<String> = snapshot.lines().map(str::to_owned).collect();
    let only_in = |some: &BTreeSet<String>, others| -> String {
        (some.difference(others).map(|entry| format!("{entry}\n"))).collect()
    };
    let (lost, added) = (only_in(&promised, entries), only_in(entries, &promised));
    if lost.is_empty() {
        return Ok(added);
    }
    Err(format!(
        "this breaks the promise that {promise}. See docs/compatibility.md.\n\
         Removed or changed:\n{lost}New:\n{added}"
    ))
}

/// Holds the series on a `/metrics` page: their names, types and labels.
#[track_caller]
pub fn hold_metrics(program: &str, page: &str) {
    let types: BTreeMap<&str, &str> = (page.lines())
        .filter_map(|line| line.strip_prefix("# TYPE ")?.split_once(' '))
        .collect();
    let mut entries = Vec::new();
    for sample in page.lines().filter(|line| !line.starts_with('#')) {
        let (series, _) = sample.rsplit_once(' ').expect("a sample has a value");
        let (name, labels) = series.split_once('{').unwrap_or((series, ""));
        let labels: BTreeMap<&str, &str> = (labels.trim_end_matches(['"', '}']).split("\","))
            .filter_map(|label| label.split_once("=\""))
            .collect();
        let kind = (types.get(name))
            .or_else(|| types.get(name.rsplit_once('_')?.0))
            .expect("a series has a type");
        let names: Vec<&str> = labels.keys().copied().collect();
        entries.push(format!("{name} {kind} {{{}}}", names.join(",")));
        for (label, value) in labels {
            if ENUMERATED_LABELS.contains(&label) {
                entries.push(format!("{name} has {label}={value}"));
            }
        }
    }
    let name = format!("metrics-{program}");
    hold(PROGRAMS_KEEP_WORKING, &name, entries);
}
