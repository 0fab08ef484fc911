//! Snapshots that can only grow. `docs/compatibility.md` describes them.

use std::collections::{BTreeMap, BTreeSet};

use parking_lot::Mutex;
use serde_json::Value;

use crate::in_repo;
use crate::reference::series;
use crate::scrape::{ENUMERATED_LABELS, Sample, samples};

/// Set by `make promises`.
const APPEND: &str = "CAPTCHAPOOL_APPEND_PROMISES";
/// The type of a key that an object lacks.
const ABSENT: &str = "absent";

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

/// Holds the series on a `/metrics` page: their names, types and labels, and their part of the
/// reference.
#[track_caller]
pub fn hold_metrics(program: &str, page: &str) {
    let mut entries = Vec::new();
    for sample in samples(page) {
        let Sample {
            name, kind, labels, ..
        } = sample;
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
    series::hold(program, page);
}

/// The snapshot of a JSON output, whose `name` is like `generator evaluate`.
pub fn json_snapshot(name: &str) -> String {
    let name = name.replace(' ', "-");
    format!("tests/fixtures/promised/json-{name}.txt")
}

/// Asserts that `value` has the keys and types that are promised for this output.
///
/// One run shows only part of an output, so the snapshot has every type that each key may have, and
/// any number of tests may hold it.
#[track_caller]
pub fn hold_json(name: &str, value: &Value) {
    /// Each snapshot before this process appended to it. The lock also keeps the writers apart.
    static PROMISED: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
    let file = json_snapshot(name);
    let read = || std::fs::read_to_string(in_repo(&file)).unwrap_or_default();
    let mut snapshots = PROMISED.lock();
    let promised = snapshots.entry(file.clone()).or_insert_with(read);
    match json_additions(promised, value) {
        Err(broken) => panic!("{file}: {broken}"),
        Ok(added) if added.is_empty() => {}
        Ok(added) if std::env::var_os(APPEND).is_some() => {
            let snapshot = read();
            let is_new = |entry: &&str| !snapshot.lines().any(|line| line == entry.trim_end());
            let added: String = added.split_inclusive('\n').filter(is_new).collect();
            std::fs::write(in_repo(&file), snapshot + &added).expect("it is writable");
        }
        Ok(added) => panic!(
            "{file} lacks these entries. If they are here to stay, run this test with {APPEND}=1, \
             which appends them.\n{added}"
        ),
    }
}

/// The lines that `snapshot` lacks. An error if a key is missing, or has a type that it never had.
///
/// A null or an empty list says nothing of what else may stand there. A map that is keyed by names
/// is declared by a line such as `$.judges.*: object`, which is written by hand.
pub fn json_additions(snapshot: &str, value: &Value) -> Result<String, String> {
    let mut promised = JsonTypes::new();
    for (path, kind) in snapshot.lines().filter_map(|line| line.rsplit_once(": ")) {
        promised.entry(path.to_owned()).or_default().insert(kind);
    }
    let mut seen = JsonTypes::new();
    add_json_types("$", value, &promised, &mut seen);
    let (mut broken, mut added) = (String::new(), String::new());
    for (path, kinds) in seen {
        let before = promised.remove(&path).unwrap_or_default();
        let had_a_value = before.iter().any(|kind| !["null", ABSENT].contains(kind));
        for &kind in kinds.difference(&before) {
            if had_a_value || kind == ABSENT {
                broken += &format!("{path} is {kind}, and was one of {before:?}\n");
            } else {
                added += &format!("{path}: {kind}\n");
            }
        }
    }
    if broken.is_empty() {
        return Ok(added);
    }
    Err(format!(
        "this breaks the promise that {PROGRAMS_KEEP_WORKING}. See docs/compatibility.md.\n{broken}"
    ))
}

/// The types at each path.
type JsonTypes<'a> = BTreeMap<String, BTreeSet<&'a str>>;

fn add_json_types(path: &str, value: &Value, promised: &JsonTypes, seen: &mut JsonTypes) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "list",
        Value::Object(_) => "object",
    };
    seen.entry(path.to_owned()).or_default().insert(kind);
    for item in value.as_array().into_iter().flatten() {
        add_json_types(&format!("{path}[]"), item, promised, seen);
    }
    let Some(fields) = value.as_object() else {
        return;
    };
    let is_map = promised.contains_key(&format!("{path}.*"));
    for (key, field) in fields {
        let key = if is_map { "*" } else { key };
        add_json_types(&format!("{path}.{key}"), field, promised, seen);
    }
    for child in promised.keys() {
        let key = child.strip_prefix(&format!("{path}."));
        if key.is_some_and(|key| !key.contains(['.', '[', '*']) && !fields.contains_key(key)) {
            seen.entry(child.clone()).or_default().insert(ABSENT);
        }
    }
}
