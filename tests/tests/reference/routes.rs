//! `routes.md`, from the gateway's OpenAPI document.

use std::collections::BTreeMap;
use std::process::Command;

use captchapool_tests::cluster::{items, text};
use captchapool_tests::reference::markdown::{code, link, paragraph, table};
use captchapool_tests::reference::page;
use captchapool_tests::{programs, run};
use serde_json::Value;

use crate::schema::{entries, is_required, kind};

const ABOUT: &str = "A running gateway serves that document at `/openapi.json`.\n\n";

#[test]
fn the_routes_page_is_current() {
    let printed = run(Command::new(programs().join("captchapool-gateway")).arg("openapi")).ok();
    let document: Value = serde_json::from_str(&printed).unwrap();
    let mut groups = BTreeMap::<&str, Vec<(String, &Value)>>::new();
    for (path, methods) in entries(&document["paths"]) {
        for (method, operation) in entries(methods) {
            let route = format!("{} {path}", method.to_uppercase());
            let group = groups.entry(text(&operation["tags"][0])).or_default();
            group.push((route, operation));
        }
    }
    let mut whole = page::head("The gateway's routes", "`captchapool-gateway openapi`") + ABOUT;
    let summaries: Vec<_> = (groups.values().flatten())
        .map(|(route, operation)| {
            [
                link(&code(route), route),
                text(&operation["summary"]).into(),
            ]
        })
        .collect();
    whole += &table(["Route", "Summary"], &summaries);
    for (tag, routes) in &groups {
        whole += &describe_group(tag, routes);
    }
    whole += "## Types\n\n";
    for (name, schema) in entries(&document["components"]["schemas"]) {
        whole += &describe_type(name, schema);
    }
    page::hold("routes", |_| whole);
}

/// Of routes that take and give the same, the shortest is described and the others link to it.
fn describe_group(tag: &str, routes: &[(String, &Value)]) -> String {
    let exchange = |operation| request(operation) + &replies(operation);
    let (initial, rest) = tag.split_at(1);
    let mut section = format!("## {}{rest}\n\n", initial.to_uppercase());
    for (route, operation) in routes {
        section += &format!("### {route}\n\n");
        section += &paragraph(text(&operation["summary"]));
        let alike = (routes.iter()).filter(|(_, other)| exchange(other) == exchange(operation));
        let (shortest, _) = alike.min_by_key(|(route, _)| route.len()).unwrap();
        section += &paragraph(text(&operation["description"]));
        if shortest == route {
            section += &exchange(operation);
        } else {
            let shortest = link(&code(shortest), shortest);
            section += &format!("Requests and replies are as for {shortest}.\n\n");
        }
    }
    section
}

fn request(operation: &Value) -> String {
    let parameters: Vec<_> = items(&operation["parameters"])
        .map(|parameter| {
            [
                code(text(&parameter["name"])),
                text(&parameter["in"]).into(),
                yes_or_no(parameter["required"] == true),
                text(&parameter["description"]).into(),
            ]
        })
        .collect();
    let mut request = table(["Parameter", "In", "Required", "Description"], &parameters);
    if let Some(body) = operation.get("requestBody") {
        request += &format!("Body: {}.\n\n", content(body));
    }
    request
}

fn replies(operation: &Value) -> String {
    let rows: Vec<_> = entries(&operation["responses"])
        .map(|(status, reply)| {
            let status = status.replace("default", "Any other");
            [status, content(reply), text(&reply["description"]).into()]
        })
        .collect();
    table(["Status", "Body", "Meaning"], &rows)
}

/// Each type that a body may have, with the media types that it comes in.
fn content(body: &Value) -> String {
    let mut encodings = BTreeMap::<String, Vec<String>>::new();
    for (media, content) in entries(&body["content"]) {
        let kind = kind(&content["schema"]);
        encodings.entry(kind).or_default().push(code(media));
    }
    let kinds = encodings.iter().map(|(kind, media)| match kind.is_empty() {
        true => media.join(" or "),
        false => format!("{kind}, as {}", media.join(" or ")),
    });
    kinds.collect::<Vec<_>>().join("; ")
}

fn describe_type(name: &str, schema: &Value) -> String {
    let mut section = format!("### {name}\n\n{}", paragraph(text(&schema["description"])));
    let mut rows = Vec::new();
    // `allOf` is what a flattened field gives.
    for part in items(&schema["allOf"]).chain([schema]) {
        if part["oneOf"].is_array() && part != schema {
            section += &format!(
                "It may also have the fields of {}.\n\n",
                kind_if_present(part)
            );
        }
        for (name, field) in entries(&part["properties"]) {
            let required = yes_or_no(is_required(part, name));
            rows.push([
                code(name),
                kind_if_present(field),
                required,
                description(field),
            ]);
        }
    }
    let variants: Vec<_> = items(&schema["oneOf"])
        .map(|variant| [kind(variant), description(variant)])
        .collect();
    if rows.is_empty() && variants.is_empty() {
        section += &format!("Type: {}.\n\n", kind(schema));
    }
    section += &table(["One of", "Description"], &variants);
    section + &table(["Field", "Type", "Required", "Description"], &rows)
}

/// Every optional field may be null, so that goes unsaid.
fn kind_if_present(schema: &Value) -> String {
    kind(schema)
        .replace(", or null", "")
        .replace("null, or ", "")
}

/// That of an optional `$ref` stands beside the `$ref`.
fn description(field: &Value) -> String {
    let parts = [field].into_iter().chain(items(&field["oneOf"]));
    parts.map(|part| text(&part["description"])).collect()
}

fn yes_or_no(holds: bool) -> String {
    if holds { "Yes" } else { "No" }.into()
}
