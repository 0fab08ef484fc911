//! Every judge that a spec gives an attacker, on every rung.

use anyhow::Result;
use captchapool_crds::spec::Challenge;

use super::marking::Marking;
use super::score::Findings;
use super::stage::Stage;
use super::trial::{Row, Trial};
use crate::clip::LabelledClip;
use crate::compute::{Hardware, memory};

pub struct Attacker {
    stages: Vec<Box<dyn Stage>>,
    marking: Marking,
}

impl Attacker {
    pub fn new(challenge: &Challenge, stages: Vec<Box<dyn Stage>>) -> Self {
        Self {
            stages,
            marking: Marking::of(challenge),
        }
    }

    /// Whether clips must be out of stock before they are attacked.
    pub fn sends_out(&self) -> bool {
        self.stages.iter().any(|stage| stage.sends_out())
    }

    /// Every judge hears each clip, and its clean source if it has one.
    pub fn attack(&self, hardware: &Hardware, clips: &[LabelledClip]) -> Result<Vec<Trial>> {
        hardware.spread(clips, |clip| self.trial(clip))
    }

    pub fn findings(&self, trials: &[Trial]) -> Findings {
        Findings::new(&self.rows(), trials, self.marking)
    }

    /// By stage.
    pub fn rows(&self) -> Vec<Vec<Row>> {
        self.stages.iter().map(|stage| stage.rows()).collect()
    }

    /// Fails if a judge is down, with the first one's reason.
    pub fn check_judges(&self) -> Result<()> {
        self.stages
            .iter()
            .try_for_each(|stage| stage.check_judges())
    }

    pub fn trial(&self, clip: &LabelledClip) -> Result<Trial> {
        let mut heard = Vec::new();
        for stage in &self.stages {
            memory::release_freed();
            heard.push(stage.hear(clip)?);
        }
        Ok(Trial {
            clip: clip.id.clone(),
            batch: clip.batch.as_ref().map(ToString::to_string),
            answer: clip.answer.clone(),
            question: clip.question(),
            transcript: clip.transcript(),
            mishearings: clip.mishearings.clone(),
            answer_key: clip.answer_key.clone(),
            heard,
        })
    }
}

#[cfg(test)]
mod tests;
