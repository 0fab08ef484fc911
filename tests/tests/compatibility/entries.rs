//! Documents and schemas as lines. What is safe to add is a new line, and all else changes one.

use crate::*;

/// Keywords that say nothing of what is valid, or that get lines of their own.
const APART: [&str; 11] = [
    "$schema",
    "allOf",
    "anyOf",
    "definitions",
    "description",
    "example",
    "examples",
    "oneOf",
    "properties",
    "title",
    "x-kubernetes-validations",
];

/// A new required field breaks those who send a document, and not those who receive it.
#[derive(Clone, Copy, PartialEq)]
pub enum Users {
    Send,
    Receive,
}

pub fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// A line for each leaf.
pub fn of_value(path: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Object(fields) if !fields.is_empty() => (fields.iter())
            .flat_map(|(name, field)| of_value(&format!("{path}.{name}"), field))
            .collect(),
        Value::Array(list) if list.iter().any(Value::is_object) => (list.iter().enumerate())
            .flat_map(|(index, item)| of_value(&format!("{path}[{index}]"), item))
            .collect(),
        leaf => vec![format!("{path} = {}", plain(leaf))],
    }
}

/// A line for each field with its type, default and bounds, and one for each value of an enum.
pub fn of_schema(path: &str, schema: &Value, users: Users) -> Vec<String> {
    let (mut line, mut entries) = (format!("{path}:"), Vec::new());
    let mut keywords: Vec<_> = fields(schema).collect();
    keywords.sort_by_key(|(keyword, _)| *keyword);
    for (keyword, value) in keywords {
        match keyword.as_str() {
            keyword if APART.contains(&keyword) => {}
            "items" if value.is_object() => {
                entries.extend(of_schema(&format!("{path}[]"), value, users));
            }
            "additionalProperties" if value.is_object() => {
                entries.extend(of_schema(&format!("{path}.*"), value, users));
            }
            "enum" => {
                line += " enum";
                entries.extend(items(value).map(|item| format!("{path} may be {item}")));
            }
            "required" if users == Users::Receive => {
                entries.extend(items(value).map(|name| format!("{path} always has {name}")));
            }
            // It repeats the defaults of its fields, and so grows with them.
            "default" if value.is_object() => line += " defaulted",
            _ => line += &format!(" {keyword}={}", plain(value)),
        }
    }
    for (name, field) in fields(&schema["properties"]) {
        entries.extend(of_schema(&format!("{path}.{name}"), field, users));
    }
    for keyword in ["allOf", "anyOf", "oneOf"] {
        for (index, part) in items(&schema[keyword]).enumerate() {
            entries.extend(of_schema(&format!("{path}.{keyword}{index}"), part, users));
        }
    }
    for rule in items(&schema["x-kubernetes-validations"]) {
        let words: Vec<&str> = text(&rule["rule"]).split_whitespace().collect();
        entries.push(format!("{path} obeys {}", words.join(" ")));
    }
    entries.push(line);
    entries
}

/// Asserts that no leaf of `stored` is missing from what was `opened`, or differs there.
#[track_caller]
pub fn assert_whole(name: &str, stored: &Value, opened: &Value) {
    let snapshot = of_value(name, stored).join("\n");
    let opened = of_value(name, opened).into_iter().collect();
    if let Err(broken) = additions(STORED_DATA_OPENS, &snapshot, &opened) {
        panic!("{broken}");
    }
}

/// 1 and 1.0 are the same number.
fn plain(value: &Value) -> String {
    (value.as_f64()).map_or_else(|| value.to_string(), |number| number.to_string())
}
