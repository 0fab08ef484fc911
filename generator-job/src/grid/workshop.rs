//! What each worker thread does for a run of grids.

use std::sync::mpsc::SyncSender;
use std::time::Instant;

use anyhow::Result;
use captchapool_audio::{SAMPLE_RATE_HZ, snr_db, to_level};
use captchapool_crds::spec::Design;
use captchapool_pool::design::{self, Piece, Question, Script};
use captchapool_pool::random_hex;
use tch::Tensor;

use super::picture::{self, Picture};
use super::studio::{Draft, Studio, fresh_rng};
use crate::run::{Hearing, Outcome, Quota, Stopped, Verdict, Work};
use crate::site::Site;
use crate::source::{Announcers, SPEECH_RMS, Utterance};

pub struct Workshop<'a> {
    site: &'a Site,
    quota: &'a Quota,
    studio: Studio<'a>,
    announcers: Announcers,
}

impl Work for Workshop<'_> {
    fn work(&self, outcomes: &SyncSender<Outcome>) -> Result<()> {
        while let Some(mut reservation) = self.quota.reserve(1) {
            let outcome = self.attempt()?;
            let verdict = outcome.verdict;
            outcomes.send(outcome).map_err(|_| Stopped)?;
            reservation.settle(verdict)?;
        }
        Ok(())
    }
}

impl<'a> Workshop<'a> {
    pub fn open(site: &'a Site, quota: &'a Quota) -> Result<Self> {
        let voices = site
            .spec
            .source
            .synthesized
            .clone()
            .unwrap_or_default()
            .voices;
        Ok(Self {
            site,
            quota,
            announcers: Announcers::load(&voices[..1], &site.models, 1)?,
            studio: Studio::open(site)?,
        })
    }

    fn attempt(&self) -> Result<Outcome> {
        let check_in = || self.quota.check_in(self.site.hardware.cores);
        let (mut rng, busy_workers) = (fresh_rng(), check_in()?);
        let draft = self.studio.draft(&mut rng)?;
        let started = Instant::now();
        let served = self
            .studio
            .perturb(&draft, &mut rng, || check_in().map(drop))?;
        let perturb_seconds = started.elapsed().as_secs_f64() / busy_workers as f64;

        let hearing = |(name, seen): (String, Vec<i64>)| Hearing {
            recogniser: name,
            is_judge: false,
            clean: None,
            perturbed: self.studio.words(&seen).join(" "),
            solves_clean: None,
            // A lucky answer keeps no grid out, or an attacker would learn which answers are wrong.
            solves: seen == draft.kinds,
        };
        let hearings: Vec<Hearing> = self
            .studio
            .show(&served)?
            .into_iter()
            .map(hearing)
            .collect();
        let is_solved = hearings.iter().any(|hearing| hearing.solves);
        let utterance = self.prompt(&draft)?;
        let swings = |tiles: &Tensor| Vec::<f32>::try_from((tiles - 0.5).flatten(0, -1));
        Ok(Outcome {
            id: random_hex(12),
            samples: utterance.samples.clone(),
            utterance,
            picture: Some(Picture {
                served: picture::encode(&served)?,
                clean: picture::encode(&draft.clean)?,
            }),
            verdict: if is_solved {
                Verdict::Solved
            } else {
                Verdict::Admitted
            },
            snr_db: snr_db(&swings(&draft.clean)?, &swings(&served)?),
            // The prompt is also written, so it is no secret and is not perturbed.
            stoi: 1.0,
            hearings,
            perturb_seconds,
        })
    }

    fn prompt(&self, draft: &Draft) -> Result<Utterance> {
        let question = Question {
            design: Design::Grid,
            subject: draft.subject.clone(),
        };
        let spoken = to_level(
            &self.announcers.instruct(&question.instructions())?,
            SPEECH_RMS,
        );
        let words = self.studio.words(&draft.kinds);
        let piece = |word: &String| Piece {
            word: word.clone(),
            start_ms: 0,
            end_ms: 0,
        };
        Ok(Utterance {
            // A second of silence first, for a screen reader.
            samples: [vec![0; SAMPLE_RATE_HZ as usize], spoken].concat(),
            transcript: words.join(" "),
            origin: self.studio.tiles.version.clone(),
            script: Some(Script {
                question,
                rounds: design::rounds(&self.site.spec.challenge),
                body_ms: 0,
                pieces: words.iter().map(piece).collect(),
            }),
        })
    }
}
