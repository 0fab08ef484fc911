//! All of `metrics.md` but the components' series, which `captchapool_tests::reference::series` holds.

use captchapool_tests::cluster::{items, text};
use captchapool_tests::in_repo;
use captchapool_tests::reference::markdown::{contents, paragraph};
use captchapool_tests::reference::page;
use captchapool_tests::reference::series::COMPONENTS;
use serde_json::Value;

const ABOUT: &str = "Each component serves its series at `/metrics`. Outside Kubernetes, give the \
    generator, the gateway or the listener\n`--metrics-listen`.\n\n\
    A gauge that says whether something holds is 1 or 0.\n\
    A histogram has the usual `_bucket`, `_sum` and `_count` series.\n\n";

#[test]
fn the_metrics_page_has_every_component_and_the_current_alerts() {
    page::hold("metrics", |present| {
        let source = "the components' `/metrics` and the chart's alerts";
        let mut whole = page::head("Metrics and alerts", source) + ABOUT;
        let titles = COMPONENTS.map(|component| component.title);
        whole += &contents(titles.into_iter().chain(["Alerts"]));
        for title in titles {
            let body = page::split_at_section(present, title).map_or("", |[_, body, _]| body);
            whole += &format!("## {title}\n{body}\n");
        }
        whole + &alerts()
    });
}

fn alerts() -> String {
    let file = std::fs::read_to_string(in_repo("charts/captchapool/files/alerts.yaml")).unwrap();
    let file: Value = serde_saphyr::from_str(&file).unwrap();
    let rules = items(&file["groups"]).flat_map(|group| items(&group["rules"]));
    let alerts: String = rules.map(alert).collect();
    format!("## Alerts\n\nThe chart installs these with `prometheusRule.enabled`.\n\n{alerts}")
}

fn alert(rule: &Value) -> String {
    let wait = rule["for"].as_str();
    let wait = wait.map_or("as soon as this holds".into(), |wait| {
        format!("once this has held for {wait}")
    });
    format!(
        "### {}\n\n{}[Runbook]({}). Severity: {}. It fires {wait}:\n\n```promql\n{}\n```\n\n",
        text(&rule["alert"]),
        paragraph(&with_placeholders(text(&rule["annotations"]["summary"]))),
        text(&rule["annotations"]["runbook_url"]).replacen("docs/", "../", 1),
        text(&rule["labels"]["severity"]),
        text(&rule["expr"]).trim(),
    )
}

/// `{{ $labels.pool }}` becomes `POOL`, and `{{ $value | humanize }}` becomes `VALUE`.
fn with_placeholders(summary: &str) -> String {
    let pieces = summary.split("{{").map(|piece| {
        let Some((template, rest)) = piece.split_once("}}") else {
            return piece.to_owned();
        };
        let variable = template.split_whitespace().next().unwrap();
        let name = variable.rsplit(['.', '$']).next().unwrap();
        name.to_uppercase() + rest
    });
    pieces.collect()
}
