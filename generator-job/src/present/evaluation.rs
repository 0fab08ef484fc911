//! The sentences and cells of an evaluation.

use captchapool_pool::{EvaluationReport, JudgeReport, JudgeState, Score, Verdict};

use super::sheet::Sheet;
use super::words::{self, ABSENT, PROVES_NOTHING, UNKNOWN, interval, percent, printable};

/// With names cut to `GRID_NAME_CHARACTERS`, a grid fits a terminal of about 110 columns.
const JUDGES_A_GRID: usize = 4;
const GRID_NAME_CHARACTERS: usize = 16;

pub fn verdict(report: &EvaluationReport) -> &'static str {
    match report.verdict {
        Verdict::Holds => "The pool holds: its SRoA is within the limit.",
        Verdict::Drifted => "The pool has drifted: its SRoA is over the limit.",
        Verdict::Undecided => "Undecided: this sample cannot tell if the SRoA is within the limit.",
        Verdict::Unknown if has_judge(report, JudgeState::Down) => "Unknown: a judge was down.",
        Verdict::Unknown => "Unknown: no judge was shown to solve clean speech.",
    }
}

fn has_judge(report: &EvaluationReport, state: JudgeState) -> bool {
    report.judges.iter().any(|judge| judge.state == state)
}

/// The figures behind the verdict.
pub fn evidence(report: &EvaluationReport) -> String {
    let sroa = match (report.sroa, report.rate) {
        (Some(sroa), Some(rate)) => format!(
            "{} ({} of {} clips; 95% Wilson interval {})",
            percent(sroa),
            rate.solved,
            rate.clips,
            interval(&rate)
        ),
        (Some(sroa), None) => percent(sroa),
        // "At least 0.0%" would be skimmed as a pass.
        (None, Some(rate)) if rate.solved == 0 => format!(
            "{UNKNOWN} (at least 0 of {} clips, by the judges that answered)",
            rate.clips
        ),
        (None, Some(rate)) => format!(
            "{UNKNOWN}, at least {} ({} of {} clips, by the judges that answered; 95% Wilson \
             interval {})",
            percent(rate.sroa),
            rate.solved,
            rate.clips,
            interval(&rate)
        ),
        (None, None) => UNKNOWN.to_owned(),
    };
    let mut evidence = format!("SRoA: {sroa}. Limit: {}.", percent(report.max_sroa));
    if report.blind_guess > 0.0 {
        let one_in = report.blind_guess.recip();
        evidence += &format!(" A blind guess passes 1 challenge in {one_in:.0}.");
    }
    if report.rounds > 1 {
        let rounds = report.rounds;
        evidence += &format!(" The SRoA is for {rounds} clips in a row, and a judge's is for one.");
    }
    evidence
}

/// Judges are numbered so that names that shorten alike can still be told apart.
pub fn label(index: usize, judge: &JudgeReport, max_characters: usize) -> String {
    let name = words::shorten(&judge.name, max_characters);
    format!("{}. {name}", index + 1)
}

pub fn judges(report: &EvaluationReport) -> Sheet {
    let header = [
        "Judge",
        "Best SRoA",
        "95% interval",
        "Best WER",
        "Uncapped",
        "Clean SRoA",
        "Clean WER",
        "State",
    ];
    let rows = report.judges.iter().enumerate();
    Sheet {
        header: header.map(String::from).into(),
        rows: rows.map(|(index, judge)| judge_row(index, judge)).collect(),
    }
}

fn judge_row(index: usize, judge: &JudgeReport) -> Vec<String> {
    let unscored = words::unscored(judge);
    let cell = |score: Option<Score>, write: fn(Score) -> String| {
        words::or_absent(score.filter(|_| unscored.is_none()).map(write))
    };
    let sroa = |score| cell(score, |score| percent(score.rate.sroa));
    let wer = |score| cell(score, |score| format!("{:.2}", score.wer));
    let state = match judge.state {
        JudgeState::Scored => "scored",
        JudgeState::FailsOnClean => PROVES_NOTHING,
        JudgeState::Down => "down",
        JudgeState::Untrained => "untrained",
    };
    vec![
        label(index, judge, usize::MAX),
        unscored.map_or_else(|| sroa(judge.best), String::from),
        cell(judge.best, |score| interval(&score.rate)),
        wer(judge.best),
        cell(judge.best, words::uncapped_wer),
        sroa(judge.clean),
        wer(judge.clean),
        state.to_owned(),
    ]
}

pub fn remarks(report: &EvaluationReport) -> Vec<String> {
    report.judges.iter().filter_map(words::remark).collect()
}

/// Every clean-up that some judge was scored under, in the order of the report.
pub fn clean_up_names(report: &EvaluationReport) -> Vec<&str> {
    let mut names = Vec::new();
    let scored = (report.judges.iter()).filter(|judge| words::unscored(judge).is_none());
    for clean_up in scored.flat_map(|judge| &judge.clean_ups) {
        if !names.contains(&clean_up.name.as_str()) {
            names.push(clean_up.name.as_str());
        }
    }
    names
}

pub fn score_under(judge: &JudgeReport, clean_up: &str) -> Option<Score> {
    let found = judge.clean_ups.iter().find(|each| each.name == clean_up)?;
    words::unscored(judge).is_none().then_some(found.score)
}

/// SRoA and WER with clean-ups down and judges across, a few judges at a time.
pub fn grids(report: &EvaluationReport) -> Vec<Sheet> {
    let names = clean_up_names(report);
    if names.is_empty() {
        return Vec::new();
    }
    let judges: Vec<_> = report.judges.iter().enumerate().collect();
    let groups = judges.chunks(JUDGES_A_GRID);
    groups.map(|group| grid(&names, group)).collect()
}

fn grid(clean_ups: &[&str], judges: &[(usize, &JudgeReport)]) -> Sheet {
    let mut header = vec!["Clean-up".to_owned()];
    let mut rows: Vec<_> = clean_ups.iter().map(|name| vec![printable(name)]).collect();
    for &(index, judge) in judges {
        let fails_on_clean = judge.state == JudgeState::FailsOnClean;
        let mark = if fails_on_clean { "*" } else { "" };
        header.push(label(index, judge, GRID_NAME_CHARACTERS) + mark);
        for (row, clean_up) in rows.iter_mut().zip(clean_ups) {
            row.push(match score_under(judge, clean_up) {
                Some(score) => format!("{:>6} / {:.2}", percent(score.rate.sroa), score.wer),
                None => words::unscored(judge).unwrap_or(ABSENT).to_owned(),
            });
        }
    }
    Sheet { header, rows }
}

pub fn grid_key(report: &EvaluationReport) -> &'static str {
    if has_judge(report, JudgeState::FailsOnClean) {
        "Each cell is SRoA / WER. A judge marked * fails on clean speech and proves nothing."
    } else {
        "Each cell is SRoA / WER."
    }
}

pub fn quality(report: &EvaluationReport) -> [[String; 2]; 3] {
    let [snr, perturbation, stoi] = words::quality(&report.quality);
    let perturbation_name = "Mean absolute perturbation (16-bit units)";
    [
        ["SNR".to_owned(), snr],
        [perturbation_name.to_owned(), perturbation],
        ["STOI".to_owned(), stoi],
    ]
}

pub fn provenance(report: &EvaluationReport) -> [[String; 2]; 5] {
    let sampled = format!("{} of {}", report.clips, report.available);
    [
        ("Clips sampled", sampled),
        ("Clips retired", report.retired.to_string()),
        ("Revisions", printable(&report.revisions.join(", "))),
        ("Settings", printable(&report.settings)),
        ("Finished", format!("{:.0}", report.finished_at)),
    ]
    .map(|(name, value)| [name.to_owned(), value])
}
