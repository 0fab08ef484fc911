//! Checks clips as they will be served: after rounding to 16 bits.

use anyhow::Result;
use captchapool_audio::{snr_db, stoi, to_f32};
use captchapool_crds::{CaptchaPoolSpec, ModelRef};
use captchapool_pool::{matches, matches_with_typos, random_hex};
use tch::{Device, Tensor};

use super::outcome::{Hearing, Outcome, Verdict};
use crate::compute::{Compute, memory};
use crate::models::Models;
use crate::perturb::{Subject, perturb};
use crate::recogniser::{self, Recogniser, wave};
use crate::site::Tuned;
use crate::source::Utterance;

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
        let subjects: Vec<Subject> = (batch.iter())
            .map(|utterance| Subject {
                clean: &utterance.samples,
                transcript: &utterance.transcript,
                seed: rand::random(),
            })
            .collect();
        let (recipe, min_stoi) = (&spec.perturbation, spec.admission.min_stoi);
        perturb(
            recipe,
            min_stoi,
            &self.targets(),
            &subjects,
            self.device,
            before_step,
        )
    }

    pub fn admit(
        &self,
        spec: &CaptchaPoolSpec,
        batch: &[Utterance],
        perturbed: Vec<Vec<i16>>,
    ) -> Vec<Outcome> {
        memory::release_freed();
        let hearings = self.listen(batch, &perturbed);
        (batch.iter().zip(perturbed).zip(hearings))
            .map(|((utterance, samples), hearings)| {
                decide(
                    utterance,
                    samples,
                    hearings,
                    spec.admission.min_stoi,
                    spec.challenge.typos,
                )
            })
            .collect()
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
    fn listen(&self, utterances: &[Utterance], perturbed: &[Vec<i16>]) -> Vec<Vec<Hearing>> {
        let has_judges = self.members.iter().any(|member| member.is_judge);
        let clean = has_judges.then(|| self.waves(utterances.iter().map(|u| &u.samples)));
        let perturbed = self.waves(perturbed.iter());
        let mut hearings: Vec<Vec<Hearing>> = utterances.iter().map(|_| Vec::new()).collect();
        for member in &self.members {
            let mut clean = clean
                .iter()
                .flat_map(|waves| member.model.transcribe(waves));
            for (clip, perturbed) in hearings.iter_mut().zip(member.model.transcribe(&perturbed)) {
                clip.push(Hearing {
                    recogniser: member.name.clone(),
                    is_judge: member.is_judge,
                    clean: clean.next(),
                    perturbed,
                    solves: false,
                });
            }
        }
        hearings
    }

    fn waves<'a>(&self, clips: impl Iterator<Item = &'a Vec<i16>>) -> Vec<Tensor> {
        clips.map(|samples| wave(samples, self.device)).collect()
    }
}

/// A clip is admitted only if no target solves it and its STOI reaches the floor.
fn decide(
    utterance: &Utterance,
    samples: Vec<i16>,
    mut hearings: Vec<Hearing>,
    min_stoi: f64,
    typos: u32,
) -> Outcome {
    let (clean, served) = (to_f32(&utterance.samples), to_f32(&samples));
    let stoi = stoi(&clean, &served).unwrap_or(0.0);
    for heard in &mut hearings {
        heard.solves = matches_with_typos(&utterance.transcript, &heard.perturbed, typos);
    }
    let solves = |heard: &Hearing| !heard.is_judge && heard.solves;
    let verdict = if hearings.iter().any(solves) {
        Verdict::Solved
    } else if stoi < min_stoi {
        Verdict::Unclear
    } else {
        Verdict::Admitted
    };
    Outcome {
        id: random_hex(12),
        utterance: utterance.clone(),
        snr_db: snr_db(&clean, &served),
        samples,
        verdict,
        stoi,
        hearings,
        perturb_seconds: 0.0,
    }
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
        };
        let hearing = |is_judge, heard: &str| Hearing {
            recogniser: String::new(),
            is_judge,
            clean: None,
            perturbed: heard.into(),
            solves: false,
        };
        let hearings = vec![hearing(false, target_hears), hearing(true, judge_hears)];
        let samples = utterance
            .samples
            .iter()
            .map(|sample| sample / 512 * 512)
            .collect();
        decide(&utterance, samples, hearings, min_stoi, 1).verdict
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
