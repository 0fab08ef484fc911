//! Puts a JSON schema into words, for the CRD, the OpenAPI document and the chart alike.

use captchapool_tests::cluster::{items, text};
use captchapool_tests::reference::markdown::{choices, code, link, table};
use serde_json::Value;

const DURATION: &str = "^([0-9]{1,6}h)?([0-9]{1,6}m)?([0-9]{1,6}s)?$";

pub fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

pub fn is_required(parent: &Value, name: &str) -> bool {
    items(&parent["required"]).any(|required| required == name)
}

/// The type with its bounds, such as `integer, 1 to 8`. A `$ref` links to the heading of its name.
pub fn kind(schema: &Value) -> String {
    if let Some((_, name)) = text(&schema["$ref"]).rsplit_once('/') {
        return link(name, name);
    }
    if schema["enum"].is_array() {
        return choices(items(&schema["enum"]).map(plain));
    }
    if schema["x-kubernetes-int-or-string"] == true {
        return "quantity".into();
    }
    let mut kinds: Vec<String> = items(&schema["oneOf"]).map(kind).collect();
    match &schema["type"] {
        Value::String(name) => kinds.push(named_kind(name, schema)),
        names => kinds.extend(items(names).map(|name| named_kind(text(name), schema))),
    }
    kinds.join(", or ")
}

fn named_kind(name: &str, schema: &Value) -> String {
    let bounded = |kind: &str, [least, most]: [&str; 2], unit: &str| match [least, most]
        .map(|keyword| schema.get(keyword).map(number))
    {
        [Some(least), Some(most)] => format!("{kind}, {least} to {most}{unit}"),
        [Some(least), None] => format!("{kind}, {least} or more{unit}"),
        [None, Some(most)] => format!("{kind}, up to {most}{unit}"),
        [None, None] => kind.to_owned(),
    };
    match name {
        "integer" | "number" => bounded(name, ["minimum", "maximum"], ""),
        "string" if patterns(schema).any(|pattern| pattern == DURATION) => "duration".into(),
        "string" if schema["format"] == "date-time" => "time".into(),
        "string" if schema["format"] == "binary" => "file".into(),
        "string" => bounded(name, ["minLength", "maxLength"], " characters"),
        "array" if schema["prefixItems"].is_array() => {
            let kinds: Vec<String> = items(&schema["prefixItems"]).map(kind).collect();
            format!("list of exactly ({})", kinds.join(", "))
        }
        "array" => {
            let list = format!("list of {}", element(&schema["items"]));
            bounded(&list, ["minItems", "maxItems"], " items")
        }
        "object" if schema["additionalProperties"].is_object() => {
            let map = format!("map of {}", element(&schema["additionalProperties"]));
            bounded(&map, ["minProperties", "maxProperties"], " entries")
        }
        _ => name.to_owned(),
    }
}

/// An element's bounds go in brackets, apart from those of the list.
fn element(schema: &Value) -> String {
    let kind = kind(schema);
    match kind.split_once(", ") {
        Some((name, bounds)) if !schema["enum"].is_array() => format!("{name} ({bounds})"),
        _ => kind,
    }
}

/// With a comma between thousands.
fn number(value: &Value) -> String {
    let mut digits = plain(value);
    let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit());
    for place in (3..digits.len()).step_by(3).filter(|_| is_whole) {
        let commas = place / 3 - 1;
        digits.insert(digits.len() - place - commas, ',');
    }
    digits
}

/// A value as YAML's flow style has it.
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) if text.is_empty() || text.parse::<f64>().is_ok() => value.to_string(),
        Value::String(text) => text.clone(),
        Value::Number(number) => number.as_f64().unwrap().to_string(),
        Value::Array(list) => {
            let list: Vec<String> = list.iter().map(plain).collect();
            format!("[{}]", list.join(", "))
        }
        Value::Object(fields) => {
            let fields: Vec<String> = (fields.iter())
                .map(|(name, field)| format!("{name}: {}", plain(field)))
                .collect();
            format!("{{{}}}", fields.join(", "))
        }
        Value::Bool(_) | Value::Null => value.to_string(),
    }
}

fn patterns(schema: &Value) -> impl Iterator<Item = &str> {
    let inner = [schema, &schema["items"], &schema["additionalProperties"]];
    let parts = inner.into_iter().chain(items(&schema["allOf"]));
    parts.filter_map(|part| part["pattern"].as_str())
}

/// The regular expressions that strings must match, which are too wide for the other tables.
#[derive(Default)]
pub struct Patterns(Vec<(String, Vec<String>)>);

impl Patterns {
    pub fn note(&mut self, path: &str, schema: &Value) {
        for pattern in patterns(schema) {
            match self.0.iter_mut().find(|(known, _)| known == pattern) {
                Some((_, paths)) => paths.push(code(path)),
                None => self.0.push((pattern.to_owned(), vec![code(path)])),
            }
        }
    }

    pub fn section(&self) -> String {
        let rows: Vec<_> = (self.0.iter())
            .map(|(pattern, paths)| [paths.join(", "), code(pattern)])
            .collect();
        format!(
            "## Patterns\n\nIn a list or a map, each value must match.\n\n{}",
            table(["Where", "Must match"], &rows)
        )
    }
}
