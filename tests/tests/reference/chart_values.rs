//! `chart-values.md`. Types come from the schema. Defaults come from `values.yaml`, as do the
//! descriptions, so that `helm show values` has them too.

use std::collections::BTreeMap;

use captchapool_tests::cluster::text;
use captchapool_tests::in_repo;
use captchapool_tests::reference::markdown::{code, contents, paragraph, table};
use captchapool_tests::reference::page;
use serde_json::Value;

use crate::schema::{Patterns, entries, kind, plain};

const ABOUT: &str = "The chart refuses unknown keys and malformed values.\n\n";
const TITLES: [&str; 4] = ["Value", "Type", "Default", "Description"];

#[test]
fn the_chart_values_page_is_current() {
    let [values, schema] = ["values.yaml", "values.schema.json"]
        .map(|file| std::fs::read_to_string(in_repo("charts/captchapool").join(file)).unwrap());
    let schema: Value = serde_json::from_str(&schema).unwrap();
    let mut chart = Chart {
        defaults: serde_saphyr::from_str(&values).unwrap(),
        comments: comments(&values),
        schema: &schema,
        patterns: Patterns::default(),
    };
    let (mut general, mut groups) = (Vec::new(), String::new());
    for (name, field) in entries(&schema["properties"]) {
        let rows = chart.rows(name, field);
        if field["properties"].is_object() {
            groups += &format!("## {name}\n\n");
            groups += &paragraph(chart.comments.get(name).map_or("", String::as_str));
            groups += &table(TITLES, &rows);
        } else {
            general.extend(rows);
        }
    }
    let general = format!("## General\n\n{}", table(TITLES, &general));
    let sections = general + &groups + &chart.patterns.section();
    let headings = sections.lines().filter_map(|line| line.strip_prefix("## "));
    let source = "the chart's `values.yaml` and `values.schema.json`";
    let head = page::head("Chart values", source);
    let whole = [&head, ABOUT, &contents(headings), &sections].concat();
    page::hold("chart-values", |_| whole);
}

struct Chart<'a> {
    defaults: Value,
    comments: BTreeMap<String, String>,
    schema: &'a Value,
    patterns: Patterns,
}

impl<'a> Chart<'a> {
    /// A row for each value at or under `path`.
    fn rows(&mut self, path: &str, mut field: &'a Value) -> Vec<[String; 4]> {
        if let Some(pointer) = text(&field["$ref"]).strip_prefix('#') {
            field = self.schema.pointer(pointer).unwrap();
        }
        if field["properties"].is_object() {
            return entries(&field["properties"])
                .flat_map(|(name, child)| self.rows(&format!("{path}.{name}"), child))
                .collect();
        }
        self.patterns.note(path, field);
        let comment = self.comments.get(path).map(String::as_str);
        let description = (comment.or(field["description"].as_str()))
            .unwrap_or_else(|| panic!("put a comment above {path} in values.yaml"));
        let default = (self.defaults).pointer(&format!("/{}", path.replace('.', "/")));
        let default = default.map(plain).map(code).unwrap_or_default();
        vec![[code(path), kind(field), default, description.into()]]
    }
}

/// The comment right above each key, by the key's path. YAML parsers drop comments.
pub fn comments(yaml: &str) -> BTreeMap<String, String> {
    let (mut found, mut comment, mut path) = (BTreeMap::new(), Vec::new(), Vec::new());
    for line in yaml.lines() {
        let content = line.trim_start();
        if let Some(words) = content.strip_prefix('#') {
            comment.push(words.trim());
            continue;
        }
        if let Some((key, _)) = content.split_once(':') {
            let depth = (line.len() - content.len()) / 2;
            path.truncate(depth);
            path.push(key);
            if !comment.is_empty() {
                found.insert(path.join("."), comment.join(" "));
            }
        }
        comment.clear();
    }
    found
}
