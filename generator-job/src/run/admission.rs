//! Checks clips as they will be served: after rounding to 16 bits.

use std::ops::Range;

use anyhow::Result;
use captchapool_audio::{snr_db, stoi};
use captchapool_crds::spec::{Challenge, Perturbation};
use captchapool_crds::{CaptchaPoolSpec, ModelRef};
use captchapool_pool::design::spoken_name;
use captchapool_pool::{matches, random_hex};
use tch::{Device, Tensor};

use super::listening::{listen, solves};
use super::outcome::{Hearing, Outcome, Verdict};
use crate::compute::{Compute, memory};
use crate::models::Models;
use crate::perturb::{Passage, Subject, perturb_pieces};
use crate::recogniser::{self, Recogniser, wave};
use crate::site::Tuned;
use crate::solver::reading::Reading;
use crate::solver::spellings;
use crate::source::Utterance;

/// The log-odds that a clean word must reach. A garbled one is now and then the best of a bad lot.
const CLEAR_WEIGHT: f32 = 1.0;

struct Member {
    name: String,
    model: Box<dyn Recogniser>,
    is_judge: bool,
}

/// The targets, which admit clips, and any judges, which only listen.
pub struct Panel {
    members: Vec<Member>,
    device: Device,
}

impl Panel {
    pub fn load(
        targets: &[ModelRef],
        tuned: &[Tuned],
        judges: &[ModelRef],
        models: &Models,
        compute: Compute,
    ) -> Result<Self> {
        let mut members = Vec::new();
        let mut seat = |name, model, is_judge| {
            members.push(Member {
                name,
                model,
                is_judge,
            })
        };
        for name in targets {
            seat(
                name.to_string(),
                recogniser::load(models, name, compute)?,
                false,
            );
        }
        for (name, weights) in tuned {
            let model = recogniser::load_tuned(models, name, weights, compute)?;
            seat(format!("{name}, tuned"), model, false);
        }
        for name in judges {
            seat(
                name.to_string(),
                recogniser::load(models, name, compute)?,
                true,
            );
        }
        Ok(Self {
            members,
            device: compute.device,
        })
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
        let passages: Vec<Passage> = batch.iter().map(passage).collect();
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
        let spans = perturb_pieces(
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
    pub fn hears(&self, take: &[f32], word: &str, vocabulary: &[String]) -> bool {
        let spellings: Vec<_> = vocabulary.iter().map(|word| spellings(word)).collect();
        let take = [Tensor::from_slice(take).to(self.device)];
        self.targets().iter().any(|target| {
            let weights = target.weigh(&take, &spellings).concat();
            let best = vocabulary
                .iter()
                .zip(weights)
                .max_by(|a, b| a.1.total_cmp(&b.1));
            best.is_some_and(|(heard, weight)| heard == word && weight > CLEAR_WEIGHT)
        })
    }

    fn targets(&self) -> Vec<&dyn Recogniser> {
        let targets = self.members.iter().filter(|member| !member.is_judge);
        targets.map(|member| member.model.as_ref()).collect()
    }

    /// Whether some target gets each utterance right while it is still clean.
    pub fn understands(&self, utterances: &[Utterance]) -> Vec<bool> {
        let mut understood = vec![false; utterances.len()];
        for target in self.targets() {
            let open: Vec<usize> = (0..utterances.len())
                .filter(|&index| !understood[index])
                .collect();
            if open.is_empty() {
                break;
            }
            let waves = self.waves(open.iter().map(|&index| &utterances[index].samples));
            for (index, heard) in open.into_iter().zip(target.transcribe(&waves)) {
                understood[index] = matches(&utterances[index].transcript, &heard);
            }
        }
        understood
    }

    /// What every member hears of each clip.
    fn listen(
        &self,
        challenge: &Challenge,
        utterances: &[Utterance],
        perturbed: &[Vec<i16>],
    ) -> Result<Vec<Vec<Hearing>>> {
        let reading = challenge.shape().as_ref().and_then(Reading::new);
        let has_judges = self.members.iter().any(|member| member.is_judge);
        let clean: Vec<_> = utterances.iter().map(|u| (u, &u.samples[..])).collect();
        let perturbed: Vec<_> = utterances
            .iter()
            .zip(perturbed.iter().map(Vec::as_slice))
            .collect();
        let mut hearings: Vec<Vec<Hearing>> = utterances.iter().map(|_| Vec::new()).collect();
        for member in &self.members {
            let hear = |clips| listen(member.model.as_ref(), reading.as_ref(), clips, self.device);
            let clean = has_judges.then(|| hear(&clean)).transpose()?;
            for (index, words) in hear(&perturbed)?.into_iter().enumerate() {
                let solves =
                    |words: &Vec<String>| solves(&utterances[index], words, challenge.typos);
                let clean = clean.as_ref().map(|clean| &clean[index]);
                hearings[index].push(Hearing {
                    recogniser: member.name.clone(),
                    is_judge: member.is_judge,
                    clean: clean.map(|words| words.join(" ")),
                    perturbed: words.join(" "),
                    solves_clean: clean.map(solves),
                    solves: solves(&words),
                });
            }
        }
        Ok(hearings)
    }

    fn waves<'a>(&self, clips: impl Iterator<Item = &'a Vec<i16>>) -> Vec<Tensor> {
        clips.map(|samples| wave(samples, self.device)).collect()
    }
}

fn passage(utterance: &Utterance) -> Passage {
    let texts = match &utterance.script {
        Some(script) => script
            .pieces
            .iter()
            .map(|p| spoken_name(&p.word).into())
            .collect(),
        None => vec![utterance.transcript.clone()],
    };
    Passage {
        pieces: utterance
            .spans()
            .iter()
            .map(Range::len)
            .zip(texts)
            .collect(),
        is_by_telephone: utterance.is_for_telephone(),
    }
}

/// A clip is admitted only if no target solves it and its STOI reaches the floor. Quality is taken
/// over the perturbed spans alone, since instructions and gaps would flatter it.
fn decide(
    utterance: &Utterance,
    samples: Vec<i16>,
    hearings: Vec<Hearing>,
    min_stoi: f64,
) -> Result<Outcome> {
    let heard = |samples| utterance.as_heard(&utterance.gather(samples));
    let (clean, served) = (heard(&utterance.samples)?, heard(&samples)?);
    let stoi = stoi(&clean, &served).unwrap_or(0.0);
    let solves = |heard: &Hearing| !heard.is_judge && heard.solves;
    let verdict = if hearings.iter().any(solves) {
        Verdict::Solved
    } else if stoi < min_stoi {
        Verdict::Unclear
    } else {
        Verdict::Admitted
    };
    Ok(Outcome {
        id: random_hex(12),
        utterance: utterance.clone(),
        snr_db: snr_db(&clean, &served),
        samples,
        picture: None,
        verdict,
        stoi,
        hearings,
        perturb_seconds: 0.0,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(target_hears: &str, judge_hears: &str, min_stoi: f64) -> Verdict {
        let warble = |i: i32| (f64::from(i).powf(1.3).sin() * f64::from(i % 3000)) as i16;
        let utterance = Utterance {
            samples: (0..16_000).map(warble).collect(),
            transcript: "seven green apples".into(),
            origin: String::new(),
            script: None,
        };
        let hearing = |is_judge, heard: &str| Hearing {
            recogniser: String::new(),
            is_judge,
            clean: None,
            perturbed: heard.into(),
            solves_clean: None,
            solves: solves(&utterance, &[heard.into()], 1),
        };
        let hearings = vec![hearing(false, target_hears), hearing(true, judge_hears)];
        let samples = utterance
            .samples
            .iter()
            .map(|sample| sample / 512 * 512)
            .collect();
        decide(&utterance, samples, hearings, min_stoi)
            .unwrap()
            .verdict
    }

    #[test]
    fn a_target_that_would_pass_the_challenge_keeps_the_clip_out() {
        assert_eq!(verdict("7 Green apples.", "", 0.0), Verdict::Solved);
        assert_eq!(verdict("seven green apple", "", 0.0), Verdict::Solved);
    }

    #[test]
    fn a_judge_has_no_say_in_admission() {
        assert_eq!(
            verdict("eleven grey", "seven green apples", 0.0),
            Verdict::Admitted
        );
    }

    #[test]
    fn a_clip_under_the_intelligibility_floor_is_kept_out() {
        assert_eq!(verdict("", "", 1.0), Verdict::Unclear);
    }
}
