//! The recognisers that a clip is perturbed against and admitted by.

use std::ops::Range;

use anyhow::Result;
use captchapool_crds::spec::{Challenge, Perturbation};
use captchapool_crds::{CaptchaPoolSpec, ModelRef};
use captchapool_pool::matches;
use tch::{Device, Tensor};

use super::admission::decide;
use crate::attack::spellings;
use crate::clip::{Hearing, Outcome};
use crate::compute::memory;
use crate::context::Context;
use crate::medium::interface::Speech;
use crate::perturb::{self, Passage, Subject};
use crate::recogniser::{self, SpeechModel, wave};
use crate::source::Utterance;
use crate::training::TunedWeights;

/// The log-odds that a clean word must reach. A garbled one is now and then the best of a bad lot.
const CLEAR_WEIGHT: f32 = 1.0;

struct NamedModel {
    name: String,
    model: Box<dyn SpeechModel>,
    is_judge: bool,
}

pub struct Targets {
    pub(super) speech: &'static dyn Speech,
    /// The targets, and then any judges, which only listen.
    models: Vec<NamedModel>,
    device: Device,
}

impl Targets {
    /// The spec's base models, and the `tuned` copies beside them.
    pub fn load(
        context: &Context,
        speech: &'static dyn Speech,
        tuned: &[TunedWeights],
    ) -> Result<Self> {
        let compute = context.hardware.compute;
        let mut targets = Self {
            speech,
            models: Vec::new(),
            device: compute.device,
        };
        targets.add(context, &context.spec.perturbation.targets, false)?;
        for (name, weights) in tuned {
            targets.models.push(NamedModel {
                name: format!("{name}, tuned"),
                model: recogniser::open_tuned(&context.models, name, weights, compute)?,
                is_judge: false,
            });
        }
        Ok(targets)
    }

    /// Has the spec's judges hear each clip too, for the record.
    pub fn add_judges(&mut self, context: &Context) -> Result<()> {
        self.add(context, &context.spec.evaluation.judges, true)
    }

    fn add(&mut self, context: &Context, names: &[ModelRef], is_judge: bool) -> Result<()> {
        let open = if is_judge {
            recogniser::open
        } else {
            recogniser::open_differentiable
        };
        for name in names {
            self.models.push(NamedModel {
                name: name.to_string(),
                model: open(&context.models, name, context.hardware.compute)?,
                is_judge,
            });
        }
        Ok(())
    }

    /// `before_step` can stop the work by failing.
    pub fn perturb(
        &self,
        spec: &CaptchaPoolSpec,
        batch: &[Utterance],
        before_step: impl FnMut() -> Result<()>,
    ) -> Result<Vec<Vec<i16>>> {
        memory::release_freed();
        let spans: Vec<Vec<i16>> = batch.iter().map(|one| one.gather(&one.samples)).collect();
        let passages: Vec<Passage> = batch.iter().map(|one| self.passage(one)).collect();
        let texts: Vec<String> = passages.iter().map(Passage::transcript).collect();
        let subjects: Vec<Subject> = (texts.iter().zip(&spans))
            .map(|(transcript, clean)| Subject {
                clean,
                transcript,
                seed: rand::random(),
            })
            .collect();
        let subjects: Vec<_> = subjects.iter().zip(passages).collect();
        let recipe = Perturbation {
            method: spec.perturbation.method_for(spec.challenge.design),
            ..spec.perturbation.clone()
        };
        let targets = self.targets();
        let spans = perturb::apply(
            &recipe,
            spec.admission.min_stoi,
            &targets,
            &subjects,
            self.device,
            before_step,
        )?;
        Ok((batch.iter().zip(spans))
            .map(|(one, spans)| one.scatter(&spans))
            .collect())
    }

    pub fn admit(
        &self,
        spec: &CaptchaPoolSpec,
        batch: &[Utterance],
        perturbed: Vec<Vec<i16>>,
    ) -> Result<Vec<Outcome>> {
        memory::release_freed();
        let hearings = self.listen(&spec.challenge, batch, &perturbed)?;
        (batch.iter().zip(perturbed).zip(hearings))
            .map(|((one, samples), hearings)| {
                decide(one, samples, hearings, spec.admission.min_stoi)
            })
            .collect()
    }

    /// Whether some target takes `take` for `word`, and is fairly sure.
    pub fn hears(&self, take: &[f32], word: &str, vocabulary: &[String]) -> Result<bool> {
        let spellings: Vec<_> = vocabulary.iter().map(|word| spellings(word)).collect();
        let take = [Tensor::from_slice(take).f_to(self.device)?];
        for target in self.targets() {
            let weights = target.weigh(&take, &spellings)?.concat();
            let best = (vocabulary.iter().zip(weights)).max_by(|a, b| a.1.total_cmp(&b.1));
            if best.is_some_and(|(heard, weight)| heard == word && weight > CLEAR_WEIGHT) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn targets(&self) -> Vec<&dyn SpeechModel> {
        let targets = self.models.iter().filter(|named| !named.is_judge);
        targets.map(|named| named.model.as_ref()).collect()
    }

    /// Whether some target gets each utterance right while it is still clean.
    pub fn understands(&self, utterances: &[Utterance]) -> Result<Vec<bool>> {
        let mut understood = vec![false; utterances.len()];
        for target in self.targets() {
            let open: Vec<usize> = (0..utterances.len())
                .filter(|&index| !understood[index])
                .collect();
            if open.is_empty() {
                break;
            }
            let clean = |&index: &usize| wave(&utterances[index].samples, self.device);
            let waves: Vec<Tensor> = open.iter().map(clean).collect();
            for (index, heard) in open.into_iter().zip(target.transcribe(&waves)?) {
                understood[index] = matches(&utterances[index].transcript, &heard);
            }
        }
        Ok(understood)
    }

    /// What every model hears of each clip.
    fn listen(
        &self,
        challenge: &Challenge,
        utterances: &[Utterance],
        perturbed: &[Vec<i16>],
    ) -> Result<Vec<Vec<Hearing>>> {
        let has_judges = self.models.iter().any(|named| named.is_judge);
        let clean: Vec<_> = utterances.iter().map(|u| (u, &u.samples[..])).collect();
        let perturbed: Vec<_> = utterances
            .iter()
            .zip(perturbed.iter().map(Vec::as_slice))
            .collect();
        let mut hearings: Vec<Vec<Hearing>> = utterances.iter().map(|_| Vec::new()).collect();
        for named in &self.models {
            let hear = |clips| {
                self.speech
                    .listen(challenge, named.model.as_ref(), clips, self.device)
            };
            let clean = has_judges.then(|| hear(&clean)).transpose()?;
            for (index, words) in hear(&perturbed)?.into_iter().enumerate() {
                let solves =
                    |words: &Vec<String>| self.speech.solves(challenge, &utterances[index], words);
                let clean = clean.as_ref().map(|clean| &clean[index]);
                hearings[index].push(Hearing {
                    recogniser: named.name.clone(),
                    is_judge: named.is_judge,
                    clean: clean.map(|words| words.join(" ")),
                    perturbed: words.join(" "),
                    solves_clean: clean.map(solves),
                    solves: solves(&words),
                });
            }
        }
        Ok(hearings)
    }

    fn passage(&self, utterance: &Utterance) -> Passage {
        let (spans, texts) = (utterance.spans(), self.speech.span_texts(utterance));
        Passage {
            pieces: spans.iter().map(Range::len).zip(texts).collect(),
            is_by_telephone: utterance.is_for_telephone(),
        }
    }
}
