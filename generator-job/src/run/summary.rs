//! The figures of a run. They are running totals, so memory does not grow with the clips.

use std::fmt;

use captchapool_pool::{GpuReport, RunReport, word_error_rate};

use serde::Serialize;

use super::outcome::{Hearing, Outcome, Verdict};
use crate::present::table;

/// The most clips whose transcripts `--reveal` prints.
const MAX_REVEALED: usize = 10;
const MAX_HEARD_CHARS: usize = 64;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    pub revision: String,
    #[serde(flatten)]
    pub run: RunReport,
    /// Synthesised sentences or words that were dropped while clean, and never attempted.
    pub garbled: u64,
    solved_by_target: u32,
    under_stoi_floor: u32,
    /// Both are means over the admitted clips.
    mean_snr_db: f64,
    mean_stoi: f64,
    recognisers: Vec<Score>,
    /// Who heard what, if the run was asked to print answers.
    #[serde(skip)]
    pub revealed: Option<Vec<Vec<[String; 2]>>>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Score {
    name: String,
    is_judge: bool,
    solved_clean: Option<u32>,
    solved_attempted: u32,
    solved_admitted: u32,
    /// The mean over attempted clips, each counted as at most 1.
    word_error_rate: f64,
}

impl Summary {
    pub(super) fn add(&mut self, outcome: &Outcome) {
        self.run.attempted += 1;
        match outcome.verdict {
            Verdict::Solved => self.solved_by_target += 1,
            Verdict::Unclear => self.under_stoi_floor += 1,
            Verdict::Admitted => {
                self.run.admitted += 1;
                update_mean(&mut self.mean_snr_db, outcome.snr_db, self.run.admitted);
                update_mean(&mut self.mean_stoi, outcome.stoi, self.run.admitted);
                self.reveal(outcome);
            }
        }
        self.recognisers
            .resize_with(outcome.hearings.len(), Score::default);
        for (score, hearing) in self.recognisers.iter_mut().zip(&outcome.hearings) {
            score.add(hearing, outcome, self.run.attempted);
        }
    }

    fn reveal(&mut self, outcome: &Outcome) {
        let Some(revealed) = self
            .revealed
            .as_mut()
            .filter(|clips| clips.len() < MAX_REVEALED)
        else {
            return;
        };
        let printable = |text: &str| {
            text.chars()
                .filter(|c| !c.is_control())
                .take(MAX_HEARD_CHARS)
                .collect()
        };
        let heard = |heard: &Hearing| {
            [
                format!("  {}", heard.recogniser),
                printable(&heard.perturbed),
            ]
        };
        let (utterance, mut said) = (&outcome.utterance, outcome.utterance.answer());
        if utterance.script.is_some() {
            said = format!("{} (answer: {said})", utterance.transcript);
        }
        let said = [format!("Clip {}", outcome.id), said];
        revealed.push(
            [said]
                .into_iter()
                .chain(outcome.hearings.iter().map(heard))
                .collect(),
        );
    }

    fn totals(&self) -> Vec<[String; 2]> {
        let RunReport {
            attempted,
            admitted,
            seconds,
            ..
        } = self.run;
        let mut rows = vec![
            row("Revision", &self.revision),
            row("Clips attempted", attempted),
            row("Admitted", admitted),
            row("Solved by a target", self.solved_by_target),
            row("Under the STOI floor", self.under_stoi_floor),
            row("Garbled, not attempted", self.garbled),
        ];
        if admitted > 0 {
            rows.push(row("Mean SNR", format!("{:.1} dB", self.mean_snr_db)));
            rows.push(row("Mean STOI", format!("{:.3}", self.mean_stoi)));
            rows.push(row(
                "Time a clip",
                format!("{:.1} s", seconds / f64::from(admitted)),
            ));
        }
        rows.extend(self.run.gpu.iter().flat_map(|gpu| gpu_rows(gpu, admitted)));
        rows
    }
}

impl Score {
    fn add(&mut self, hearing: &Hearing, outcome: &Outcome, attempted: u32) {
        let answer = &outcome.utterance.transcript;
        let solved = hearing.solves;
        self.name.clone_from(&hearing.recogniser);
        self.is_judge = hearing.is_judge;
        self.solved_attempted += u32::from(solved);
        self.solved_admitted += u32::from(solved && outcome.verdict == Verdict::Admitted);
        if let Some(solves) = hearing.solves_clean {
            *self.solved_clean.get_or_insert(0) += u32::from(solves);
        }
        let errors = word_error_rate(answer, &hearing.perturbed).min(1.0);
        update_mean(&mut self.word_error_rate, errors, attempted);
    }

    fn cells(&self, run: &RunReport) -> [String; 6] {
        [
            self.name.clone(),
            if self.is_judge { "judge" } else { "target" }.into(),
            self.solved_clean.map_or("-".into(), |solved| {
                format!("{solved} of {}", run.attempted)
            }),
            format!("{} of {}", self.solved_attempted, run.attempted),
            format!("{} of {}", self.solved_admitted, run.admitted),
            format!("{:.0}%", 100.0 * self.word_error_rate),
        ]
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(revealed) = self.revealed.as_ref().filter(|clips| !clips.is_empty()) {
            writeln!(f, "{}\n", table(revealed.concat()))?;
        }
        if !self.recognisers.is_empty() {
            let header = [
                "Recogniser",
                "Role",
                "Solves clean",
                "Solves attempted",
                "Solves admitted",
                "Words wrong",
            ];
            let scores = self.recognisers.iter().map(|score| score.cells(&self.run));
            writeln!(
                f,
                "{}\n",
                table([header.map(String::from)].into_iter().chain(scores))
            )?;
        }
        write!(f, "{}", table(self.totals()))
    }
}

fn gpu_rows(gpu: &GpuReport, admitted: u32) -> Vec<[String; 2]> {
    let a_clip = |total: f64| (admitted > 0).then(|| total / f64::from(admitted));
    let readings = [
        ("GPU-seconds a clip", a_clip(gpu.seconds), ""),
        ("Joules a clip", gpu.joules.and_then(a_clip), ""),
        (
            "Mean GPU use",
            gpu.mean_utilization.map(|share| 100.0 * share),
            "%",
        ),
        (
            "Peak GPU memory",
            gpu.peak_memory_bytes
                .map(|bytes| bytes / f64::from(1 << 30)),
            " GiB",
        ),
        ("Peak GPU temperature", gpu.peak_temperature_celsius, " °C"),
        ("Mean GPU power", gpu.mean_power_watts, " W"),
    ];
    let known = |(name, value, unit): (&str, Option<f64>, &str)| {
        Some(row(name, format!("{:.1}{unit}", value?)))
    };
    let name = gpu.name.iter().map(|name| row("GPU", name));
    name.chain(readings.into_iter().filter_map(known)).collect()
}

fn update_mean(mean: &mut f64, value: f64, count: u32) {
    *mean += (value - *mean) / f64::from(count);
}

fn row(name: &str, value: impl ToString) -> [String; 2] {
    [name.to_owned(), value.to_string()]
}
