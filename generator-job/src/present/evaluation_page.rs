//! An evaluation as a page that can be passed round: it gives away no live answer.

use anyhow::Result;
use captchapool_audio::SAMPLE_RATE_HZ;
use captchapool_pool::{EvaluationReport, JudgeState, Verdict};
use maud::{Markup, html};

use super::plot::{self, LABEL_CHARACTERS, RateRow};
use super::spectra::{self, Pair};
use super::words::{self, PROVES_NOTHING, SROA_MEANING, STOI_CAVEAT, UNKNOWN, WER_MEANING};
use super::{evaluation, heat_map, html, ladder};

/// `sample` may be live clips. Anyone with the page can recover what `retired` says.
pub fn evaluation_page(
    report: &EvaluationReport,
    sample: &[Pair],
    retired: Option<&Pair>,
) -> Result<String> {
    let holds = report.verdict == Verdict::Holds;
    let drifted = report.verdict == Verdict::Drifted;
    let body = html! {
        p.verdict.holds[holds].drifted[drifted] {
            strong { (evaluation::verdict(report)) }
            (evaluation::evidence(report))
        }
        p.key { (SROA_MEANING) " " (WER_MEANING) }

        @if let Some(rungs) = ladder::rungs(report) {
            h2 { "Attackers" }
            (html::sheet(&rungs))
            p.key { (ladder::KEY) }
            (html::remarks(&ladder::remarks(report)))
        }

        h2 { "Judges" }
        (sroa_figure(report)?)
        (html::sheet(&evaluation::judges(report)))
        p.key { "Best takes the best clean-up for each clip. Clean is on unperturbed speech." }
        (html::remarks(&evaluation::remarks(report)))

        (clean_ups(report)?)

        h2 { "Sound" }
        (html::facts(&evaluation::quality(report)))
        p.key { (STOI_CAVEAT) }
        (sample_figure(sample)?)
        @if let Some(retired) = retired { (retired_figure(retired)?) }

        h2 { "This evaluation" }
        (html::facts(&evaluation::provenance(report)))
    };
    Ok(html::page("CaptchaPool evaluation", body))
}

fn sroa_figure(report: &EvaluationReport) -> Result<Markup> {
    let mut rows = vec![RateRow {
        label: "Any judge".to_owned(),
        rate: report.sroa.and(report.rate),
        remark: match report.sroa {
            None => Some(UNKNOWN),
            Some(_) => (report.verdict == Verdict::Unknown).then_some(PROVES_NOTHING),
        },
    }];
    for (index, judge) in report.judges.iter().enumerate() {
        let unscored = words::unscored(judge);
        let best = judge.best.filter(|_| unscored.is_none());
        let fails_on_clean = judge.state == JudgeState::FailsOnClean;
        rows.push(RateRow {
            label: evaluation::label(index, judge, LABEL_CHARACTERS),
            rate: best.map(|best| best.rate),
            remark: unscored.or(fails_on_clean.then_some(PROVES_NOTHING)),
        });
    }
    Ok(html::figure(
        plot::sroa_by_row(&rows, report.max_sroa)?,
        "SRoA of each judge, with its 95% Wilson interval. The upright line is the pool's limit. \
         The table below has the figures.",
    ))
}

fn clean_ups(report: &EvaluationReport) -> Result<Markup> {
    let row = |clean_up: &str| {
        let judges = report.judges.iter();
        let wers = judges.filter_map(|judge| Some(evaluation::score_under(judge, clean_up)?.wer));
        (words::shorten(clean_up, LABEL_CHARACTERS), wers.collect())
    };
    let names = evaluation::clean_up_names(report);
    let rows: Vec<_> = names.into_iter().map(row).collect();
    let caption = "WER after each clean-up. A ring is a judge, and the disc is the judge with the \
        fewest errors. The tables below have the figures.";
    Ok(html! {
        @if !rows.is_empty() {
            h2 { "Clean-ups" }
            (html::figure(plot::wer_by_row(&rows)?, caption))
            p.key { (evaluation::grid_key(report)) }
            @for (index, grid) in evaluation::grids(report).iter().enumerate() {
                details open[index == 0] {
                    summary { (grid.header[1..].join(", ")) }
                    (html::sheet(grid))
                }
            }
        }
    })
}

fn sample_figure(sample: &[Pair]) -> Result<Markup> {
    let Some(pooled) = spectra::by_loudness(sample) else {
        return Ok(html! {});
    };
    Ok(html! {
        h3 { "The sample, from pauses to loudest speech" }
        figure {
            div.panels.across { (heat_map::panels(&pooled.panels, ["pauses", "loudest speech"])?) }
            figcaption {
                "These clips are live, so time order is removed. The frames of "
                (pooled.clips) @if pooled.clips == 1 { " clip" } @else { " clips" }
                " are sorted by served loudness, and each column is the mean of at least "
                (pooled.frames_a_column) ". " (heat_map::scale()?)
            }
        }
    })
}

fn retired_figure(retired: &Pair) -> Result<Markup> {
    let panels = spectra::in_time_order(retired);
    if panels.iter().any(|panel| panel.columns.is_empty()) {
        return Ok(html! {});
    }
    let seconds = retired.served.len() as f64 / f64::from(SAMPLE_RATE_HZ);
    let end = format!("{seconds:.1} s");
    Ok(html! {
        h3 { "One retired clip, in time order" }
        figure {
            div.panels { (heat_map::panels(&panels, ["0 s", &end])?) }
            figcaption { "This clip will never be served again. " (heat_map::scale()?) }
        }
    })
}
