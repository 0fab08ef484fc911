//! Attacks a sample of live clips, as an attacker would, and reports how often that succeeds.

mod endpoint;
mod judge;
mod jury;
mod learners;
mod quality;
pub mod score;
mod seats;
pub mod shadow;

pub use judge::Judge;
pub use jury::Jury;
pub use quality::quality;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use captchapool_pool::{BatchId, EvaluationReport, Verdict};
use jiff::Timestamp;
use rand::seq::SliceRandom;
use tracing::info;

use crate::present::{self, Pair};
use crate::site::Site;
use crate::specimen::{Specimen, Withdrawals};

/// The page's spectrograms are averaged over at most this many clips.
const PICTURED_CLIPS: usize = 50;

pub struct Evaluated {
    pub report: EvaluationReport,
    pub page: String,
    /// Why a judge was down, if one was.
    pub failure: Option<anyhow::Error>,
}

/// Samples exactly `count` clips if there are that many, or else as many as it takes to decide.
pub fn evaluate(site: &Site, mut live: Vec<BatchId>, count: Option<u32>) -> Result<Evaluated> {
    let settings = &site.spec.evaluation;
    // The shadow attacker may have learnt a returned clip from the batch that it was claimed in.
    if settings.shadow_attacker.is_some() && !live.iter().all(BatchId::is_returned) {
        live.retain(|batch| !batch.is_returned());
    }
    let available = live.iter().map(|batch| batch.clips).sum();
    // Before any clip is withdrawn, so that the shadow attacker cannot learn from the sample.
    shadow::train_if_due(site)?;
    let jury = Jury::convene(site)?;

    live.shuffle(&mut rand::rng());
    let mut stock = site.specimens(live);
    let (mut sample, mut trials) = (Vec::new(), Vec::new());
    let mut withdrawals = Withdrawals::default();
    let most = count.unwrap_or(settings.largest_sample(available)) as usize;
    let mut wanted = (count.unwrap_or(settings.sample) as usize).min(most);
    let findings = loop {
        while sample.len() < wanted
            && let Some(specimen) = stock.next().transpose()?
        {
            if !jury.sends_out() || withdrawals.withdraw(site, &specimen)? {
                sample.push(specimen);
            }
        }
        info!(clips = sample.len(), "attacking the sample");
        trials.extend(jury.attack(&site.hardware, &sample[trials.len()..])?);
        let findings = jury.findings(&trials);
        let is_decided = findings.verdict(settings.limit()) != Verdict::Undecided;
        if is_decided || sample.len() < wanted || wanted >= most {
            break findings;
        }
        wanted = (2 * wanted).min(most);
    };
    ensure!(
        !sample.is_empty(),
        "the stock has no clip of the {:?} design left",
        site.spec.challenge.design
    );

    let batches = sample.iter().flat_map(|specimen| &specimen.batch);
    let revisions: BTreeSet<String> = batches.map(|batch| batch.revision.clone()).collect();
    let report = EvaluationReport {
        revisions: revisions.into_iter().collect(),
        clips: sample.len() as u32,
        available,
        retired: withdrawals.clips(),
        ..findings.report(settings, jury.odds, quality(&sample), Timestamp::now())
    };
    Ok(Evaluated {
        page: page(site, &report, &sample)?,
        report,
        failure: jury.into_failure(),
    })
}

fn page(site: &Site, report: &EvaluationReport, sample: &[Specimen]) -> Result<String> {
    fn pair(specimen: &Specimen) -> Pair<'_> {
        Pair {
            served: &specimen.served,
            clean: specimen.clean.as_deref(),
        }
    }
    // A gateway may serve a batch from memory until it expires, and a corpus's recording is used
    // again, so only an old synthesised clip is sure to be nobody's answer.
    let lifetime = site.spec.refresh.interval.duration();
    let is_dead = |batch: &BatchId| {
        let has_expired = batch.created + lifetime <= report.finished_at;
        has_expired && batch.opens_with(&site.keys) && site.spec.source.corpus.is_none()
    };
    let retired = site.wait(site.pool.retired())?;
    let dead = site.pairs(retired.into_iter().rfind(is_dead), 1)?;
    let sample: Vec<Pair> = sample.iter().take(PICTURED_CLIPS).map(pair).collect();
    present::evaluation_page(report, &sample, dead.first().map(pair).as_ref())
}
