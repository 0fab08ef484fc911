use anyhow::Result;
use captchapool_pool::{CanaryCheck, CleanCheck, RetrainingReport, Score};

use super::print;
use super::site::SiteArgs;
use crate::present::table;
use crate::retrain::retrain;

#[derive(clap::Args)]
pub struct Retrain {
    /// Name this run: repeated after it has finished, it only prints its report again
    #[arg(long, value_name = "NAME")]
    run: Option<String>,

    /// Print the report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    site: SiteArgs,
}

impl Retrain {
    /// A candidate that is not promoted is an answer, and no failure.
    pub fn run(self) -> Result<()> {
        self.site.run(|site| {
            site.require_speech("retrain")?;
            site.wait(site.pool.probe())?;
            let report = retrain(site, self.run.as_deref())?;
            if self.json {
                print(serde_json::json!(report))
            } else {
                print(describe(&report))
            }
        })
    }
}

fn describe(report: &RetrainingReport) -> String {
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
        "Clean, stock",
        "Clean, tuned",
        "Perturbed, stock",
        "Perturbed, tuned",
    ];
    let rows = [header.map(String::from)].into_iter();
    let mut parts = vec![table(rows.chain(report.clean.iter().map(clean)))];

    let score = |Score { rate, wer }: Score| {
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
