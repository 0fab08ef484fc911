//! The interface in which a failure is a panic, for programs that were written against it.

#![allow(deprecated, reason = "this is where they are defined")]

use anyhow::{Result, bail};
use captchapool_crds::ModelRef;
use captchapool_pool::matches;
use tch::Tensor;

use super::families::{open, open_tuned};
use super::model::SpeechModel;
use super::probabilities::Probabilities;
use crate::compute::{Compute, fallible};
use crate::models::Models;

#[deprecated(note = "use `SpeechModel`, which returns errors")]
pub trait Recogniser: Send + Sync {
    fn states(&self, waves: &[Tensor]) -> Vec<Tensor>;

    fn middle_states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        self.states(waves)
    }

    fn transcribe(&self, waves: &[Tensor]) -> Vec<String>;

    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Vec<Vec<f32>> {
        let weigh = |text: &String| {
            let is_written = |word: &Vec<String>| word.iter().any(|s| matches(s, text));
            let weight = |word| if is_written(word) { 1.0 } else { -1.0 };
            words.iter().map(weight).collect()
        };
        self.transcribe(pieces).iter().map(weigh).collect()
    }

    fn ctc(&self) -> Option<&dyn Ctc> {
        None
    }
}

#[deprecated(note = "use `SpeechModel::ctc_loss`")]
pub trait Ctc {
    fn loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Tensor;
}

#[deprecated(note = "use `open`")]
pub fn load(models: &Models, model: &ModelRef, compute: Compute) -> Result<Box<dyn Recogniser>> {
    Ok(Box::new(Panicking(open(models, model, compute)?)))
}

#[deprecated(note = "use `open_tuned`")]
pub fn load_tuned(
    models: &Models,
    model: &ModelRef,
    weights: &[u8],
    compute: Compute,
) -> Result<Box<dyn Recogniser>> {
    let model = open_tuned(models, model, weights, compute)?;
    Ok(Box::new(Panicking(model)))
}

struct Panicking(Box<dyn SpeechModel>);

fn or_panic<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{error:#}"))
}

impl Recogniser for Panicking {
    fn states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        or_panic(self.0.states(waves))
    }

    fn middle_states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        or_panic(self.0.middle_states(waves))
    }

    fn transcribe(&self, waves: &[Tensor]) -> Vec<String> {
        or_panic(self.0.transcribe(waves))
    }

    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Vec<Vec<f32>> {
        or_panic(self.0.weigh(pieces, words))
    }

    fn ctc(&self) -> Option<&dyn Ctc> {
        self.0.is_ctc().then_some(self)
    }
}

impl Ctc for Panicking {
    fn loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Tensor {
        or_panic(self.0.ctc_loss(waves, transcripts))
    }
}

/// Lets a caller's own [`Recogniser`] be a target.
pub(crate) struct Adapter<'a>(pub &'a dyn Recogniser);

impl SpeechModel for Adapter<'_> {
    fn states(&self, waves: &[Tensor]) -> Result<Vec<Tensor>> {
        fallible(|| Ok(self.0.states(waves)))
    }

    fn middle_states(&self, waves: &[Tensor]) -> Result<Vec<Tensor>> {
        fallible(|| Ok(self.0.middle_states(waves)))
    }

    fn probabilities(&self, _wave: &Tensor) -> Result<Probabilities<'_>> {
        bail!("a `Recogniser` gives no probabilities; implement `SpeechModel`")
    }

    fn transcribe(&self, waves: &[Tensor]) -> Result<Vec<String>> {
        fallible(|| Ok(self.0.transcribe(waves)))
    }

    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Result<Vec<Vec<f32>>> {
        fallible(|| Ok(self.0.weigh(pieces, words)))
    }

    fn is_ctc(&self) -> bool {
        self.0.ctc().is_some()
    }

    fn ctc_loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Result<Tensor> {
        let Some(ctc) = self.0.ctc() else {
            bail!("this recogniser has no CTC head");
        };
        fallible(|| Ok(ctc.loss(waves, transcripts)))
    }
}
