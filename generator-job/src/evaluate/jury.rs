//! Every judge that a spec names, and the clean-ups that they try.

use anyhow::{Error, Result, anyhow};
use captchapool_audio::clean_up::{self, CleanUp, CleanUpError};
use captchapool_audio::{SAMPLE_RATE_HZ, to_f32};
use captchapool_crds::spec::{CleanUps, Design};
use captchapool_pool::{JudgeState, design};

use super::judge::Judge;
use super::score::{Findings, Heard, Odds, Row, Trial};
use super::seats::{Seat, seat_all};
use crate::compute::{Hardware, memory};
use crate::failure::refusal;
use crate::site::Site;
use crate::source::grammar;
use crate::specimen::Specimen;

const MAX_NOTE_CHARS: usize = 300;

pub struct Jury {
    pub odds: Odds,
    seats: Vec<Seat>,
    clean_ups: Vec<CleanUp>,
    may_snap: bool,
    typos: u32,
}

impl Jury {
    /// A judge that cannot be had is seated as down. A clean-up that cannot run is an error.
    pub fn convene(site: &Site) -> Result<Self> {
        let (settings, challenge) = (&site.spec.evaluation, &site.spec.challenge);
        let clean_ups = match settings.clean_ups {
            CleanUps::None => clean_up::none(),
            CleanUps::Quick => clean_up::quick(),
            CleanUps::Full => clean_up::full(),
        };
        // Now, and not after clips have been withdrawn.
        apply(&clean_ups, &vec![1; SAMPLE_RATE_HZ as usize / 4])
            .map_err(|error| refusal(format!("spec.evaluation.cleanUps: {error}")))?;

        Ok(Self {
            odds: Odds {
                blind_guess: design::blind_guess(challenge),
                rounds: design::rounds(challenge),
            },
            seats: seat_all(site),
            clean_ups,
            may_snap: settings.snap_to_grammar && challenge.design.of_clips() == Design::Sentence,
            typos: challenge.typos,
        })
    }

    /// Whether clips must be out of stock before they are attacked.
    pub fn sends_out(&self) -> bool {
        let mut judges = self.seats.iter().filter_map(Seat::present);
        judges.any(Judge::is_outside)
    }

    /// Every judge hears each clip under every clean-up, and its clean source if it has one.
    pub fn attack(&self, hardware: &Hardware, specimens: &[Specimen]) -> Result<Vec<Trial>> {
        hardware.spread(specimens, |specimen| {
            memory::release_freed();
            let mut waves = apply(&self.clean_ups, specimen.body(&specimen.served))?;
            waves.extend(
                specimen
                    .clean
                    .iter()
                    .map(|clean| to_f32(specimen.body(clean))),
            );
            let waves: Vec<&[f32]> = waves.iter().map(Vec::as_slice).collect();
            let hear = |seat: &Seat| {
                let heard = seat.present()?.hear(&waves);
                let mut attacked = heard.map_err(|error| seat.fail(error)).ok()?;
                let clean = attacked.split_off(self.clean_ups.len()).pop();
                Some(Heard { attacked, clean })
            };
            let plain: Vec<Option<Heard>> = self.seats.iter().map(hear).collect();
            let is_grammatical =
                self.may_snap && grammar::snap(&specimen.answer) == specimen.answer;
            let snap = |heard: &Option<Heard>| Some(heard.as_ref()?.map(grammar::snap));
            Ok(Trial {
                answer: specimen.answer.clone(),
                question: specimen.question(),
                transcript: specimen.transcript(),
                typos: self.typos,
                snapped: is_grammatical.then(|| plain.iter().map(snap).collect()),
                plain,
            })
        })
    }

    pub fn findings(&self, trials: &[Trial]) -> Findings {
        let row = |seat: &Seat| {
            let (absence, note) = match (seat.failure.get(), &seat.judge) {
                (Some(error), _) => {
                    let why = format!("{error:#}").chars().take(MAX_NOTE_CHARS).collect();
                    (Some(JudgeState::Down), Some(why))
                }
                (None, None) => (Some(JudgeState::Untrained), seat.note.clone()),
                (None, Some(_)) => (None, seat.note.clone()),
            };
            Row {
                name: seat.name.clone(),
                absence,
                note,
            }
        };
        let rows: Vec<Row> = self.seats.iter().map(row).collect();
        let clean_ups: Vec<&str> = self.clean_ups.iter().map(CleanUp::name).collect();
        Findings::new(&rows, &clean_ups, trials, self.odds)
    }

    /// Fails if a judge is down.
    pub fn all_present(self) -> Result<Self> {
        if self.seats.iter().all(|seat| seat.failure.get().is_none()) {
            return Ok(self);
        }
        Err(self
            .into_failure()
            .unwrap_or_else(|| anyhow!("a judge is down")))
    }

    /// Why the first judge that is down is.
    pub fn into_failure(self) -> Option<Error> {
        self.seats.into_iter().find_map(|seat| {
            let context = format!("the judge {} is down, so the SRoA is unknown", seat.name);
            Some(seat.failure.into_inner()?.context(context))
        })
    }
}

fn apply(clean_ups: &[CleanUp], samples: &[i16]) -> Result<Vec<Vec<f32>>, CleanUpError> {
    let wave = to_f32(samples);
    clean_ups.iter().map(|one| one.apply(&wave)).collect()
}
