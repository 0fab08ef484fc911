//! What one recogniser makes of clips while they are being made.

use anyhow::Result;
use captchapool_crds::spec::Design;
use tch::{Device, Tensor};

use crate::recogniser::Recogniser;
use crate::solver::reading::Reading;
use crate::source::Utterance;

/// The words that `model` hears in each form of an utterance. A sentence is one word.
///
/// In other designs it is told where the words are and which are possible, which is more than an
/// attacker is sure of. It has no words for sounds.
pub fn listen(
    model: &dyn Recogniser,
    reading: Option<&Reading>,
    clips: &[(&Utterance, &[i16])],
    device: Device,
) -> Result<Vec<Vec<String>>> {
    let tensor = |utterance: &Utterance, samples: &[i16]| -> Result<Tensor> {
        Ok(Tensor::from_slice(&utterance.as_heard(samples)?).to(device))
    };
    let Some(reading) = reading else {
        let waves = clips
            .iter()
            .map(|(utterance, samples)| tensor(utterance, samples));
        let texts = model.transcribe(&waves.collect::<Result<Vec<_>>>()?);
        return Ok(texts.into_iter().map(|text| vec![text]).collect());
    };
    let hear = |(utterance, samples): &(&Utterance, &[i16])| {
        if utterance.question().design == Design::Categories {
            return Ok(Vec::new());
        }
        let pieces = utterance
            .spans()
            .into_iter()
            .map(|span| tensor(utterance, &samples[span]));
        let weights = model.weigh(&pieces.collect::<Result<Vec<_>>>()?, &reading.spellings);
        let words = weights
            .iter()
            .enumerate()
            .filter_map(|(at, w)| reading.choose(at, w));
        Ok(words.map(|(word, _)| word.clone()).collect())
    };
    clips.iter().map(hear).collect()
}

/// Whether someone who hears `words` has solved the clip.
///
/// Where answers are few, only hearing every word counts. If lucky answers kept clips out, an
/// attacker with a copy of a target would learn which answers are wrong.
pub fn solves(utterance: &Utterance, words: &[String], typos: u32) -> bool {
    match &utterance.script {
        Some(script) => script.words() == words,
        None => utterance
            .question()
            .accepts(&utterance.transcript, &words.concat(), typos),
    }
}
