//! Puts every clip to every judge, under every clean-up.

use std::sync::OnceLock;

use anyhow::{Error, Result};
use captchapool_crds::spec::Challenge;
use captchapool_pool::{JudgeState, design};
use tracing::warn;

use super::decoder::Greedy;
use super::interface::{CleanUps, Decoder, Judge, Query};
use super::score::{Findings, Heard, Odds, Row, Trial};
use crate::clip::LabelledClip;
use crate::compute::{Hardware, fallible, memory};
use crate::failure;

const MAX_NOTE_CHARS: usize = 300;

/// An [`Attacker`], whatever its input.
pub trait Attack {
    /// Whether clips must be out of stock before they are attacked.
    fn sends_out(&self) -> bool;

    /// Every judge hears each clip under every clean-up, and its clean source if it has one.
    fn attack(&self, hardware: &Hardware, clips: &[LabelledClip]) -> Result<Vec<Trial>>;

    fn findings(&self, trials: &[Trial]) -> Findings;

    /// Fails if a judge is down, with the first one's reason.
    fn check_judges(&self) -> Result<()>;
}

/// A judge that a spec asks for, ready to hear clips or known to be down.
pub struct JudgeEntry<Input: ?Sized = [f32]> {
    name: String,
    note: Option<String>,
    /// `None` for a judge that could not be had, or is not trained yet.
    judge: Option<Box<dyn Judge<Input>>>,
    decoders: Vec<Box<dyn Decoder<Input>>>,
    /// Once set, the judge is asked no more.
    failure: OnceLock<Error>,
}

impl<Input: ?Sized> JudgeEntry<Input> {
    /// Its text is taken as it stands, unless it is given other decoders.
    pub fn new(name: impl Into<String>, judge: Result<Box<dyn Judge<Input>>>) -> Self {
        let mut entry = Self::untrained(name);
        match judge {
            Ok(judge) => entry.judge = Some(judge),
            Err(error) => entry.fail(error),
        }
        entry
    }

    pub fn untrained(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            note: None,
            judge: None,
            decoders: vec![Box::new(Greedy)],
            failure: OnceLock::new(),
        }
    }

    pub fn with_note(self, note: String) -> Self {
        Self {
            note: Some(note),
            ..self
        }
    }

    /// `None` if no decoder suits the judge, which then has nothing to report.
    pub fn with_decoders(
        mut self,
        choose: impl FnOnce(&dyn Judge<Input>) -> Vec<Box<dyn Decoder<Input>>>,
    ) -> Option<Self> {
        if let Some(judge) = &self.judge {
            self.decoders = choose(judge.as_ref());
        }
        (!self.decoders.is_empty()).then_some(self)
    }

    fn fail(&self, error: Error) {
        warn!("the judge {} is down: {error:#}", self.name);
        self.failure.get_or_init(|| error);
    }

    fn available(&self) -> Option<&dyn Judge<Input>> {
        let judge = self.judge.as_deref();
        judge.filter(|_| self.failure.get().is_none())
    }

    /// What each decoder makes of `inputs`, of which any after the first `attacked` is the source.
    fn hear(&self, inputs: &[&Input], attacked: usize, answer: &str) -> Vec<Option<Heard>> {
        let Some(judge) = self.available() else {
            return Vec::new();
        };
        let query = Query::new(judge, inputs);
        let decode = |decoder: &dyn Decoder<Input>| {
            let mut texts = decoder.decode(&query)?;
            let clean = texts.split_off(attacked).pop();
            Ok(Heard {
                attacked: texts,
                clean,
            })
        };
        let decoders = self.decoders.iter().map(Box::as_ref);
        let heard = decoders.map(|one| one.applies_to(answer).then(|| decode(one)).transpose());
        fallible(|| heard.collect()).unwrap_or_else(|error| {
            self.fail(error);
            Vec::new()
        })
    }

    fn row(&self) -> Row {
        let (absence, note) = match (self.failure.get(), &self.judge) {
            (Some(error), _) => {
                let why = format!("{error:#}").chars().take(MAX_NOTE_CHARS).collect();
                (Some(JudgeState::Down), Some(why))
            }
            (None, None) => (Some(JudgeState::Untrained), self.note.clone()),
            (None, Some(_)) => (None, self.note.clone()),
        };
        Row {
            name: self.name.clone(),
            suffixes: self.decoders.iter().map(|one| one.suffix()).collect(),
            absence,
            note,
        }
    }
}

pub struct Attacker<Input: ?Sized> {
    clean_ups: Box<dyn CleanUps<Input>>,
    judges: Vec<JudgeEntry<Input>>,
    odds: Odds,
    typos: u32,
}

impl<Input: ?Sized> Attacker<Input> {
    pub fn new(
        challenge: &Challenge,
        clean_ups: impl CleanUps<Input> + 'static,
        judges: Vec<JudgeEntry<Input>>,
    ) -> Self {
        Self {
            clean_ups: Box::new(clean_ups),
            judges,
            odds: Odds {
                blind_guess: design::blind_guess(challenge),
                rounds: design::rounds(challenge),
            },
            typos: challenge.typos,
        }
    }

    fn trial(&self, clip: &LabelledClip) -> Result<Trial> {
        memory::release_freed();
        let mut inputs = self.clean_ups.apply(clip)?;
        let attacked = inputs.len();
        inputs.extend(self.clean_ups.source(clip)?);
        let inputs: Vec<&Input> = inputs.iter().map(Box::as_ref).collect();
        let hear = |entry: &JudgeEntry<Input>| entry.hear(&inputs, attacked, &clip.answer);
        Ok(Trial {
            answer: clip.answer.clone(),
            question: clip.question(),
            transcript: clip.transcript(),
            typos: self.typos,
            heard: self.judges.iter().map(hear).collect(),
        })
    }
}

impl<Input: ?Sized> Attack for Attacker<Input> {
    fn sends_out(&self) -> bool {
        let mut judges = self.judges.iter().filter_map(JudgeEntry::available);
        judges.any(Judge::is_outside)
    }

    fn attack(&self, hardware: &Hardware, clips: &[LabelledClip]) -> Result<Vec<Trial>> {
        hardware.spread(clips, |clip| self.trial(clip))
    }

    fn findings(&self, trials: &[Trial]) -> Findings {
        let rows: Vec<Row> = self.judges.iter().map(JudgeEntry::row).collect();
        let names = self.clean_ups.names();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        Findings::new(&rows, &names, trials, self.odds)
    }

    fn check_judges(&self) -> Result<()> {
        for JudgeEntry { name, failure, .. } in &self.judges {
            if let Some(error) = failure.get() {
                let what = format!("the judge {name} is down, so the SRoA is unknown");
                return Err(failure::copy(error).context(what));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
