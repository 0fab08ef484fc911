//! Reads a `/metrics` page.

use std::collections::BTreeMap;

/// Labels whose values are a fixed set, which queries select by.
pub const ENUMERATED_LABELS: [&str; 3] = ["reason", "result", "verdict"];

pub struct Sample<'a> {
    /// With its suffix, such as `_total` or `_bucket`.
    pub name: &'a str,
    /// Without it.
    pub family: &'a str,
    pub kind: &'a str,
    pub help: &'a str,
    pub labels: BTreeMap<&'a str, &'a str>,
}

pub fn samples(page: &str) -> Vec<Sample<'_>> {
    let comments = |start: &str| -> BTreeMap<&str, &str> {
        (page.lines())
            .filter_map(|line| line.strip_prefix(start)?.split_once(' '))
            .collect()
    };
    let (kinds, helps) = (comments("# TYPE "), comments("# HELP "));
    let mut samples = Vec::new();
    for line in page.lines().filter(|line| !line.starts_with('#')) {
        let (series, _) = line.rsplit_once(' ').expect("a sample has a value");
        let (name, labels) = series.split_once('{').unwrap_or((series, ""));
        let (family, kind) = (kinds.get_key_value(name))
            .or_else(|| kinds.get_key_value(name.rsplit_once('_')?.0))
            .expect("a series has a type");
        samples.push(Sample {
            name,
            family,
            kind,
            help: helps.get(family).expect("a series has help"),
            labels: (labels.trim_end_matches(['"', '}']).split("\","))
                .filter_map(|label| label.split_once("=\""))
                .collect(),
        });
    }
    samples
}
