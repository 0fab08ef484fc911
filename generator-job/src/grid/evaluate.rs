//! Attacks live grids with image models that took no part in making them.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use captchapool_crds::spec::{Design, Solver};
use captchapool_pool::design;
use captchapool_pool::{
    BatchId, Clip, EvaluationReport, NETWORK_JUDGE, PoolError, Quality, Verdict, split_picture,
};
use jiff::Timestamp;
use rand::seq::{IndexedRandom, SliceRandom};
use tch::Tensor;
use tracing::info;

use super::clean_up::CleanUp;
use super::studio::{Studio, fresh_rng};
use super::viewer::Viewer;
use super::{ResNet, picture};
use crate::evaluate::Evaluated;
use crate::evaluate::score::{Findings, Heard, Odds, Row, Trial};
use crate::present;
use crate::site::Site;

const TRAINING_GRIDS: u32 = 40;

struct Specimen {
    revision: String,
    clip: Clip,
    source: Option<Bytes>,
}

struct Jury<'a> {
    studio: Studio<'a>,
    clean_ups: Vec<CleanUp>,
    judges: Vec<(String, Viewer)>,
}

/// Samples exactly `count` grids if there are that many, or else as many as it takes to decide.
pub fn evaluate(site: &Site, mut live: Vec<BatchId>, count: Option<u32>) -> Result<Evaluated> {
    let (settings, challenge) = (&site.spec.evaluation, &site.spec.challenge);
    let available = live.iter().map(|batch| batch.clips).sum();
    let most = count.unwrap_or(settings.largest_sample(available)) as usize;
    live.shuffle(&mut rand::rng());
    let stock = read(site, &live, most)?;
    ensure!(
        !stock.is_empty(),
        "the stock has no clip of the Grid design left"
    );

    let jury = Jury::convene(site)?;
    let odds = Odds {
        blind_guess: design::blind_guess(challenge),
        rounds: design::rounds(challenge),
    };
    let (mut trials, mut wanted) = (Vec::new(), count.unwrap_or(settings.sample) as usize);
    let findings = loop {
        let next = &stock[trials.len()..wanted.min(stock.len())];
        info!(clips = next.len(), "attacking the sample");
        trials.extend(site.hardware.spread(next, |grid| jury.attack(site, grid))?);
        let findings = jury.findings(&trials, odds);
        if trials.len() == stock.len() || findings.verdict(settings.limit()) != Verdict::Undecided {
            break findings;
        }
        wanted *= 2;
    };

    let sample = &stock[..trials.len()];
    let revisions: BTreeSet<String> = sample.iter().map(|grid| grid.revision.clone()).collect();
    let mean = |of: fn(&Clip) -> f64| {
        sample
            .iter()
            .map(|grid| of(&grid.clip) / sample.len() as f64)
            .sum()
    };
    let quality = Quality {
        snr_db: mean(|clip| clip.snr_db),
        stoi: mean(|clip| clip.stoi),
        mean_absolute_perturbation: None,
    };
    let report = EvaluationReport {
        revisions: revisions.into_iter().collect(),
        clips: sample.len() as u32,
        available,
        ..findings.report(settings, odds, quality, Timestamp::now())
    };
    Ok(Evaluated {
        page: present::evaluation_page(&report, &[], None)?,
        report,
        failure: None,
    })
}

fn read(site: &Site, batches: &[BatchId], most: usize) -> Result<Vec<Specimen>> {
    let mut stock = Vec::new();
    for batch in batches {
        if stock.len() >= most {
            break;
        }
        let clips = match site.wait(site.pool.read_used_batch(batch, &site.keys)) {
            // The operator turns stock over while this runs.
            Err(PoolError::Missing(_)) => continue,
            clips => clips?,
        };
        let sources = site.wait(site.pool.read_sources(batch, &clips, &site.keys))?;
        let mut sources = sources.into_iter().flatten();
        let specimens = clips.into_iter().map(|clip| Specimen {
            revision: batch.revision.clone(),
            source: sources.next(),
            clip,
        });
        stock.extend(specimens.filter(|grid| grid.clip.secret.question().design == Design::Grid));
    }
    stock.truncate(most);
    Ok(stock)
}

impl<'a> Jury<'a> {
    /// Each judge's head is fitted on tiles that are made for it, under the clean-ups that it will
    /// try: clean tiles for `Transcript`, and perturbed ones for `Network`.
    fn convene(site: &'a Site) -> Result<Self> {
        let settings = &site.spec.evaluation;
        let mut models = Vec::new();
        for name in settings.picture_judges() {
            let model = ResNet::load(&site.models, &name, site.hardware.compute)?;
            models.push((name.to_string(), Arc::new(model)));
        }
        let (studio, clean_ups) = (Studio::open(site)?, CleanUp::all(settings.clean_ups));
        let grids = vec![(); settings.training_clips.unwrap_or(TRAINING_GRIDS) as usize];
        let mut judges = Vec::new();
        for solver in settings.solvers_for(Design::Grid) {
            info!(grids = grids.len(), "fitting the {solver:?} solver");
            let is_learner = solver == Solver::Network;
            let lessons = site.hardware.spread(&grids, |()| {
                let mut rng = fresh_rng();
                let draft = studio.draft(&mut rng)?;
                let perturbed = is_learner.then(|| studio.perturb(&draft, &mut rng, || Ok(())));
                let clean_up = clean_ups.choose(&mut rng).unwrap_or(&CleanUp::None);
                let tiles = perturbed.transpose()?.unwrap_or(draft.clean);
                Ok((clean_up.apply(&tiles)?, draft.kinds))
            })?;
            let (tiles, kinds): (Vec<Tensor>, Vec<Vec<i64>>) = lessons.into_iter().unzip();
            let (tiles, kinds) = (Tensor::cat(&tiles, 0), kinds.concat());
            for (name, model) in &models[..if is_learner { 1 } else { models.len() }] {
                let viewer =
                    Viewer::fit(Arc::clone(model), &tiles, &kinds, studio.tiles.kinds.len());
                judges.push((
                    if is_learner { NETWORK_JUDGE } else { name }.to_owned(),
                    viewer,
                ));
            }
        }
        Ok(Self {
            studio,
            clean_ups,
            judges,
        })
    }

    fn attack(&self, site: &Site, Specimen { clip, source, .. }: &Specimen) -> Result<Trial> {
        let tiles = |file: &Bytes| {
            let png = split_picture(file).1.context("a grid has no picture")?;
            picture::decode(&png, site.hardware.compute.device)
        };
        let (served, clean) = (tiles(&clip.wav)?, source.as_ref().map(tiles).transpose()?);
        let cleaned = self
            .clean_ups
            .iter()
            .map(|clean_up| clean_up.apply(&served));
        let cleaned: Vec<Tensor> = cleaned.collect::<Result<_>>()?;
        let look = |(_, judge): &(String, Viewer)| {
            let name = |tiles| Ok(self.studio.words(&judge.kinds(tiles)?).join("\n"));
            Ok(Some(Heard {
                attacked: cleaned.iter().map(name).collect::<Result<_>>()?,
                clean: clean.as_ref().map(name).transpose()?,
            }))
        };
        Ok(Trial {
            answer: clip.secret.answer.clone(),
            question: clip.secret.question(),
            transcript: clip.secret.transcript.clone(),
            typos: 0,
            plain: self.judges.iter().map(look).collect::<Result<_>>()?,
            snapped: None,
        })
    }

    fn findings(&self, trials: &[Trial], odds: Odds) -> Findings {
        let row = |(name, _): &(String, Viewer)| Row {
            name: name.clone(),
            absence: None,
            note: None,
        };
        let rows: Vec<Row> = self.judges.iter().map(row).collect();
        let names: Vec<String> = self.clean_ups.iter().map(|one| one.name()).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        Findings::new(&rows, &names, trials, odds)
    }
}
