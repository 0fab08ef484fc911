//! Puts a clip to every judge under every clean-up, and has each decoder read the result.

use std::sync::Arc;

use anyhow::Result;
use captchapool_pool::JudgeState;

use super::decoder::Greedy;
use super::interface::{CleanUps, Decoder, Judge, Query};
use super::outage::Outage;
use super::stage::Stage;
use super::trial::{Heard, Row, Strategy};
use crate::clip::LabelledClip;
use crate::recogniser::SpeechModel;

/// A judge that a spec asks for, ready to hear clips or known to be down.
pub struct JudgeEntry<Input: ?Sized = [f32]> {
    note: Option<String>,
    /// `None` for a judge that could not be had, or is not trained yet.
    judge: Option<Box<dyn Judge<Input>>>,
    decoders: Vec<Box<dyn Decoder<Input>>>,
    /// The lowest on which an attacker has this judge. `None` if it stands on none.
    rung: Option<u8>,
    outage: Outage,
}

impl<Input: ?Sized> JudgeEntry<Input> {
    /// It is ready-made, and its text is taken as it stands, until it is told otherwise.
    pub fn new(name: impl Into<String>, judge: Result<Box<dyn Judge<Input>>>) -> Self {
        let mut entry = Self::untrained(name);
        entry.judge = entry.outage.guard(|| judge);
        entry
    }

    pub fn untrained(name: impl Into<String>) -> Self {
        Self {
            note: None,
            judge: None,
            decoders: vec![Box::new(Greedy)],
            rung: Some(1),
            outage: Outage::new(name),
        }
    }

    pub fn on_rung(self, rung: Option<u8>) -> Self {
        Self { rung, ..self }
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

    /// Its name and its model, if anyone could download that.
    pub fn public_model(&self) -> Option<(&str, &Arc<dyn SpeechModel>)> {
        let model = self
            .judge
            .as_ref()?
            .model()
            .filter(|_| self.rung == Some(1))?;
        Some((&self.outage.name, model))
    }

    /// What each decoder makes of `inputs`, of which any after the first `attacked` is the source.
    fn hear(&self, inputs: &[&Input], attacked: usize, answer: &str) -> Vec<Option<Heard>> {
        let Some(judge) = self.judge.as_deref() else {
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
        self.outage.guard(|| heard.collect()).unwrap_or_default()
    }

    fn row(&self, clean_ups: Vec<String>) -> Row {
        let (name, note) = (&self.outage.name, self.note.clone());
        if let Some(down) = self.outage.row() {
            return down;
        }
        if self.judge.is_none() {
            return Row::absent(name, JudgeState::Untrained, note);
        }
        let strategies = self.decoders.iter().map(|decoder| Strategy {
            suffix: decoder.suffix().into(),
            rung: self.rung.map(|rung| rung.max(decoder.rung())),
        });
        Row {
            name: name.clone(),
            strategies: strategies.collect(),
            clean_ups,
            absence: None,
            note,
        }
    }
}

pub struct Judges<Input: ?Sized> {
    pub clean_ups: Box<dyn CleanUps<Input>>,
    pub entries: Vec<JudgeEntry<Input>>,
}

impl<Input: ?Sized> Stage for Judges<Input> {
    fn rows(&self) -> Vec<Row> {
        let row = |entry: &JudgeEntry<Input>| entry.row(self.clean_ups.names());
        self.entries.iter().map(row).collect()
    }

    fn hear(&self, clip: &LabelledClip) -> Result<Vec<Vec<Option<Heard>>>> {
        let mut inputs = self.clean_ups.apply(clip)?;
        let attacked = inputs.len();
        inputs.extend(self.clean_ups.source(clip)?);
        let inputs: Vec<&Input> = inputs.iter().map(Box::as_ref).collect();
        let hear = |entry: &JudgeEntry<Input>| entry.hear(&inputs, attacked, &clip.answer);
        Ok(self.entries.iter().map(hear).collect())
    }

    fn check_judges(&self) -> Result<()> {
        self.entries
            .iter()
            .try_for_each(|entry| entry.outage.check())
    }

    fn sends_out(&self) -> bool {
        let up = self.entries.iter().filter(|one| one.outage.check().is_ok());
        up.filter_map(|one| one.judge.as_deref())
            .any(Judge::is_outside)
    }
}
