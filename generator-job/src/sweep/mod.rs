//! Tries a grid of recipes on the same speech, and stores nothing.

mod point;

pub use point::Point;

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::Pool;
use captchapool_pool::store::FolderStore;
use tracing::info;

use crate::evaluate::{Jury, quality};
use crate::run::{Panel, Quota, Verdict, remake};
use crate::site::Site;
use crate::source::Utterance;
use crate::specimen::Specimen;

/// Also returns why a judge was down, if one was.
pub fn sweep(
    site: &Site,
    recipes: &[CaptchaPoolSpec],
    count: u32,
) -> Result<(Vec<Point>, Option<anyhow::Error>)> {
    let jury = Jury::convene(site)?.all_present()?;
    let panel = site.panel(&site.tuned_targets()?, &[])?;
    let speech = draw(site, &panel, count)?;
    let mut points = Vec::new();
    for spec in recipes {
        let recipe = &spec.perturbation;
        info!(
            recipe.epsilon,
            recipe.steps, recipe.alpha, "trying a recipe"
        );
        let started = Instant::now();
        let mut outcomes = remake(spec, &panel, &site.hardware, &speech)?;
        let seconds = started.elapsed().as_secs_f64();
        outcomes.retain(|outcome| outcome.verdict == Verdict::Admitted);
        let clips = outcomes
            .into_iter()
            .map(Specimen::try_from)
            .collect::<Result<Vec<_>>>()?;
        let findings = jury.findings(&jury.attack(&site.hardware, &clips)?);
        points.push(Point {
            epsilon: recipe.epsilon,
            steps: recipe.steps,
            alpha: recipe.alpha,
            attempted: count,
            admitted: clips.len() as u32,
            sroa: findings.complete_rate(),
            quality: (!clips.is_empty()).then(|| quality(&clips)),
            seconds_a_clip: (!clips.is_empty()).then(|| seconds / clips.len() as f64),
            judges: findings.judges,
        });
    }
    Ok((points, jury.into_failure()))
}

/// Speech that `generate` would attempt.
fn draw(site: &Site, panel: &Panel, count: u32) -> Result<Vec<Utterance>> {
    let ledger = tempfile::tempdir()?;
    let source = site.source(&Pool::new(Arc::new(FolderStore::new(ledger.path()))))?;
    let garbling = Quota::new(count, 0.0);
    site.hardware.spread(&vec![(); count as usize], |()| {
        loop {
            let drawn = [source.next_clear(&|take, word, words| panel.hears(take, word, words))?];
            let is_sound = !source.may_garble() || panel.understands(&drawn)[0];
            garbling.note_clean_check(is_sound)?;
            if let (true, [utterance]) = (is_sound, drawn) {
                return Ok(utterance);
            }
        }
    })
}
