//! A component's section of `metrics.md`. The operator needs a cluster to start and the listener a
//! model, so each section is held by the test that has that component's series at hand.

use std::collections::{BTreeMap, BTreeSet};

use super::markdown::{choices, code, paragraph, table};
use super::page;
use crate::scrape::{ENUMERATED_LABELS, Sample, samples};

pub struct Component {
    /// As in the name of its snapshot.
    pub name: &'static str,
    pub title: &'static str,
    /// What holds for all its series.
    about: &'static str,
}

pub const COMPONENTS: [Component; 4] = [
    Component {
        name: "operator",
        title: "Operator",
        about: "The operator serves these on port 8080. Only the leader reports the series of \
                pools, and a deleted pool's series go away.\n\
                Aggregate them by `namespace` and `pool`, since a change of leader changes the \
                other labels and starts the counters again.\n\n\
                A pool's counters grow in one step when a Job ends, so use ranges longer than a \
                Job.\nThey leave out the work of a pod that was preempted or cancelled.\n\n\
                An evaluation counts only if it is of the current revision, under the current \
                `spec.evaluation`.\nWhile the store cannot be read, its last figures stand.",
    },
    Component {
        name: "generator",
        title: "Generator",
        about: "Each running generator pod serves these on port 9090. Evaluation and retraining \
                pods count no attempts.\n\
                A GPU series is absent if NVML lacks that reading, as it can for a MIG slice.",
    },
    Component {
        name: "gateway",
        title: "Gateway",
        about: "Each gateway pod serves its own figures on port 9090, so sum the counters over \
                pods.\nA series that concerns no one pool has the name of the gateway's own pool.\n\n\
                A series with a `revision` is absent until the pod has held a clip of that \
                revision, or seen an answer to one.\nIts `design` is the manifest's, even for a \
                clip of the design before.",
    },
    Component {
        name: "listener",
        title: "Listener",
        about: "Each listener pod serves these on port 9090. The gateway counts what the listener \
                finds.",
    },
];

/// Asserts that the component's section describes the series of `scrape`.
#[track_caller]
pub fn hold(component: &str, scrape: &str) {
    let component = COMPONENTS.iter().find(|known| known.name == component);
    let component = component.expect("the component is one of COMPONENTS");
    let body = paragraph(component.about) + &describe(scrape);
    page::hold("metrics", |present| {
        let [before, _, after] = page::split_at_section(present, component.title)
            .expect("the page has the component's heading; run `make docs`");
        format!("{before}\n{}\n{after}", body.trim_end())
    });
}

/// A table with a row for each family. It shows no value, and no label's value that could vary.
pub fn describe(scrape: &str) -> String {
    let mut families = BTreeMap::<&str, Vec<Sample>>::new();
    for sample in samples(scrape) {
        let name = match sample.kind {
            "histogram" => sample.family,
            _ => sample.name,
        };
        families.entry(name).or_default().push(sample);
    }
    let rows: Vec<_> = (families.iter())
        .map(|(name, samples)| row(name, samples))
        .collect();
    table(["Series", "Type", "Labels", "Meaning"], &rows)
}

fn row(name: &str, samples: &[Sample]) -> [String; 4] {
    let mut labels = BTreeMap::<&str, BTreeSet<&str>>::new();
    for (label, value) in samples.iter().flat_map(|sample| &sample.labels) {
        labels.entry(label).or_default().insert(value);
    }
    let mut meaning = samples[0].help.to_owned();
    if let Some(bounds) = labels.remove("le") {
        meaning += &buckets(&bounds);
    }
    for (label, values) in &labels {
        let is_explained = values.iter().all(|value| meaning.contains(&code(value)));
        if ENUMERATED_LABELS.contains(label) && !is_explained {
            meaning += &format!(" `{label}` is {}.", choices(values));
        }
    }
    let names: Vec<String> = labels.keys().map(code).collect();
    [
        code(name),
        samples[0].kind.into(),
        names.join(", "),
        meaning,
    ]
}

fn buckets(bounds: &BTreeSet<&str>) -> String {
    // Fewer digits hide the rounding in a computed bound, such as 0.30000000000000004.
    let mut bounds: Vec<f32> = (bounds.iter())
        .map(|bound| bound.parse::<f32>().expect("a bound is a number"))
        .filter(|bound| bound.is_finite())
        .collect();
    bounds.sort_by(f32::total_cmp);
    let bounds: Vec<String> = bounds.iter().map(f32::to_string).collect();
    format!(" Buckets: {}.", bounds.join(", "))
}
