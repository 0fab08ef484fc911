//! `fields.md`, from the CRD.

use captchapool_tests::cluster::{items, text};
use captchapool_tests::in_repo;
use captchapool_tests::reference::markdown::{code, contents, link, paragraph, table};
use captchapool_tests::reference::page;
use serde_json::Value;

use crate::schema::{Patterns, entries, is_required, kind, plain};

const ABOUT: &str = "`kubectl explain captchapool.spec` gives the same descriptions. To check a \
    manifest without a cluster, run\n`captchapool-generator validate -f pool.yaml`. It refuses the \
    same specs as the API server.\n\n\
    A duration is written as `24h` or `1h30m`.\n\n";

#[test]
fn the_fields_page_is_current() {
    let crd = captchapool_crds::definition();
    let version = &crd["spec"]["versions"][0];
    let root = &version["schema"]["openAPIV3Schema"]["properties"];
    let mut objects = Objects::default();
    for part in ["spec", "status"] {
        objects.describe(part, &root[part]);
    }
    let sections = [
        objects.text,
        rules(&root["spec"]),
        objects.patterns.section(),
        annotations(),
        columns(version),
    ]
    .concat();
    let identity = format!(
        "A pool has `apiVersion: {}/{}` and `kind: {}`.\n",
        text(&crd["spec"]["group"]),
        text(&version["name"]),
        text(&crd["spec"]["names"]["kind"]),
    );
    let headings = sections.lines().filter_map(|line| line.strip_prefix("## "));
    let head = page::head("Fields of a CaptchaPool", "the types in `crds/`");
    let whole = [&head, &identity, ABOUT, &contents(headings), &sections].concat();
    page::hold("fields", |_| whole);
}

/// A section for each object. One that has the same fields as an earlier one links to that.
#[derive(Default)]
struct Objects<'a> {
    text: String,
    patterns: Patterns,
    /// The fields of each object, and the heading that they are under.
    headings: Vec<(&'a Value, String)>,
}

impl<'a> Objects<'a> {
    fn describe(&mut self, path: &str, schema: &'a Value) {
        let (mut rows, mut children) = (Vec::new(), Vec::new());
        for (name, field) in entries(&object_in(schema)["properties"]) {
            let path = format!("{path}.{name}");
            let mut kind = kind(field);
            let fields = &object_in(field)["properties"];
            if is_secret_reference(fields) {
                kind = code("{name: SECRET}");
                self.patterns.note(&format!("{path}.name"), &fields["name"]);
            } else if fields.is_object() {
                let heading = self.heading_of(fields).unwrap_or_else(|| {
                    self.headings.push((fields, path.clone()));
                    children.push((path.clone(), field));
                    path.clone()
                });
                kind = kind.replacen("object", &link("object", &heading), 1);
            }
            self.patterns.note(&path, field);
            let default = default(object_in(schema), name);
            rows.push([
                code(name),
                kind,
                default,
                text(&field["description"]).into(),
            ]);
        }
        let level = if path.matches('.').count() > 1 {
            "###"
        } else {
            "##"
        };
        self.text += &format!("{level} {path}\n\n");
        self.text += &paragraph(text(&schema["description"]));
        self.text += &table(["Field", "Type", "Default", "Description"], &rows);
        for (path, child) in children {
            self.describe(&path, child);
        }
    }

    fn heading_of(&self, fields: &Value) -> Option<String> {
        let known = self.headings.iter().find(|(known, _)| *known == fields);
        known.map(|(_, heading)| heading.clone())
    }
}

/// A list's element, or the schema itself.
fn object_in(schema: &Value) -> &Value {
    schema.get("items").unwrap_or(schema)
}

fn is_secret_reference(fields: &Value) -> bool {
    entries(fields).map(|(name, _)| name).eq(["name"])
}

fn default(parent: &Value, name: &str) -> String {
    match &parent["properties"][name]["default"] {
        _ if is_required(parent, name) => "Required".into(),
        // An object's default only repeats those of its fields.
        Value::Null | Value::Object(_) => String::new(),
        default => code(plain(default)),
    }
}

fn rules(spec: &Value) -> String {
    let mut rows: Vec<_> = items(&spec["x-kubernetes-validations"])
        .map(|rule| {
            let field = code(format!("spec{}", text(&rule["fieldPath"])));
            [field, text(&rule["message"]).into()]
        })
        .collect();
    rows.sort_by_key(|[field, _]| field.replace('`', ""));
    format!(
        "## Validation rules\n\nA spec that breaks one of these rules is refused with its message.\n\n{}",
        table(["Field", "Message"], &rows)
    )
}

/// A CRD cannot describe annotations, so these come from the comments on their constants.
fn annotations() -> String {
    let source = std::fs::read_to_string(in_repo("crds/src/lib.rs")).unwrap();
    let constants = (source.split("\n\n")).filter_map(|item| item.split_once("_ANNOTATION: &str"));
    let rows: Vec<_> = constants
        .map(|(before, value)| {
            let comment = before.lines().filter_map(|line| line.strip_prefix("///"));
            [code(value.split('"').nth(1).unwrap()), comment.collect()]
        })
        .collect();
    let known = code(captchapool_crds::RECONCILE_ANNOTATION);
    assert!(rows.iter().any(|[name, _]| *name == known), "{rows:?}");
    format!(
        "## Annotations\n\n{}",
        table(["Annotation", "Description"], &rows)
    )
}

fn columns(version: &Value) -> String {
    let rows: Vec<_> = items(&version["additionalPrinterColumns"])
        .map(|column| {
            let is_wide = column["priority"].as_u64() > Some(0);
            let when = if is_wide { ", with `-o wide`" } else { "" };
            let title = format!("{}{when}", text(&column["name"]));
            [title, code(text(&column["jsonPath"]))]
        })
        .collect();
    format!(
        "## Columns\n\n`kubectl get captchapools` prints these.\n\n{}",
        table(["Column", "Shows"], &rows)
    )
}
