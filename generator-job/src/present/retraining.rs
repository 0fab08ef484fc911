//! A run of `retrain`, for a terminal.

use captchapool_pool::{CanaryCheck, CleanCheck, RetrainingReport, Score};

use super::terminal::table;

pub fn retraining_table(report: &RetrainingReport) -> String {
    let percent = |share: f64| format!("{:.0}%", 100.0 * share);
    let clean = |check: &CleanCheck| {
        [
            check.target.clone(),
            percent(check.stock_wer),
            percent(check.candidate_wer),
            percent(check.stock_perturbed_wer),
            percent(check.candidate_perturbed_wer),
        ]
    };
    let header = [
        "Words wrong",
        "Clean, base",
        "Clean, tuned",
        "Perturbed, base",
        "Perturbed, tuned",
    ];
    let mut parts = Vec::new();
    if !report.clean.is_empty() {
        let rows = [header.map(String::from)].into_iter();
        parts.push(table(rows.chain(report.clean.iter().map(clean))));
    }

    let score = |Score { rate, wer, .. }: Score| {
        format!("{} of {}, WER {}", rate.solved, rate.clips, percent(wer))
    };
    let canary = |check: &CanaryCheck| {
        let name = format!(
            "{}{}",
            check.judge,
            if check.drifted { " (drifted)" } else { "" }
        );
        [name, score(check.current), score(check.canary)]
    };
    if !report.canary.is_empty() {
        let rows = [["Judge", "Solves current", "Solves canary"].map(String::from)].into_iter();
        parts.push(table(rows.chain(report.canary.iter().map(canary))));
    }
    parts.push(match report.version.as_ref().filter(|_| report.promoted) {
        Some(version) => format!("Promoted version {version}: {}.", report.reason),
        None => format!(
            "Not promoted, so the targets stay as they are: {}.",
            report.reason
        ),
    });
    parts.join("\n\n")
}
