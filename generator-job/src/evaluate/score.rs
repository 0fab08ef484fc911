//! Turns transcripts into rates. Pure.

use captchapool_crds::spec::Evaluation;
use captchapool_pool::design::Question;
use captchapool_pool::{
    CleanUpReport, EvaluationReport, JudgeReport, JudgeState, Quality, Rate, Score, Verdict,
    word_error_rate,
};
use jiff::Timestamp;

use crate::specimen::Specimen;

/// A judge that solves less of the clean speech than this tells nothing by failing on the clips.
const LEAST_CLEAN_SHARE: f64 = 0.25;

/// With answers likelier than this, one of many attempts at a clip would often be right by luck.
const LUCKY_GUESS: f64 = 1e-4;

/// What a challenge gives away for nothing.
#[derive(Clone, Copy)]
pub struct Odds {
    /// At one clip.
    pub blind_guess: f64,
    pub rounds: u32,
}

/// What one judge made of one clip. Each text is a sentence, or a word to a line.
pub struct Heard {
    /// Under each clean-up.
    pub attacked: Vec<String>,
    pub clean: Option<String>,
}

impl Heard {
    pub fn map(&self, change: impl Fn(&str) -> String) -> Self {
        Self {
            attacked: self.attacked.iter().map(|text| change(text)).collect(),
            clean: self.clean.as_deref().map(&change),
        }
    }
}

/// One clip before every judge, in the order of the rows.
pub struct Trial {
    pub answer: String,
    pub question: Question,
    pub transcript: String,
    /// How many the gateway forgives.
    pub typos: u32,
    pub plain: Vec<Option<Heard>>,
    /// `None` if the answer is not of the public grammar, so that snapping could only do harm.
    pub snapped: Option<Vec<Option<Heard>>>,
}

impl Trial {
    fn is_solved_by(&self, texts: &[String]) -> bool {
        texts.iter().any(|text| {
            let words: Vec<String> = text.lines().map(String::from).collect();
            let response = self.question.answer(&words);
            self.question.accepts(&self.answer, &response, self.typos)
        })
    }
}

pub struct Row {
    pub name: String,
    /// Why the judge has no score, if it has none.
    pub absence: Option<JudgeState>,
    pub note: Option<String>,
}

pub struct Findings {
    /// For a whole challenge: by any judge that answered, under any clean-up. Where answers are
    /// few, by the one judge and clean-up that do best, since an attacker gets one attempt.
    pub rate: Option<Rate>,
    pub judges: Vec<JudgeReport>,
}

impl Findings {
    pub fn new(rows: &[Row], clean_ups: &[&str], trials: &[Trial], odds: Odds) -> Self {
        let has_snapped = trials.iter().any(|trial| trial.snapped.is_some());
        let mut judges = Vec::new();
        let mut solved = vec![false; trials.len()];
        for (index, row) in rows.iter().enumerate() {
            if let Some(state) = row.absence {
                judges.push(row.report(state));
                continue;
            }
            for (suffix, is_snapped) in [("", false), ("+grammar", true)] {
                let heard = trials.iter().filter_map(|trial| {
                    let snapped = trial.snapped.as_ref().filter(|_| is_snapped);
                    let heard = snapped.unwrap_or(&trial.plain)[index].as_ref()?;
                    Some((trial, heard))
                });
                let heard: Vec<(&Trial, &Heard)> = heard.collect();
                for (solved, (trial, heard)) in solved.iter_mut().zip(&heard) {
                    *solved |= trial.is_solved_by(&heard.attacked);
                }
                if !is_snapped || has_snapped {
                    judges.push(row.scored(suffix, clean_ups, &heard));
                }
            }
        }
        let has_score = judges.iter().any(|judge| judge.best.is_some());
        let mut solved = solved.iter().filter(|solved| **solved).count() as u32;
        if odds.blind_guess > LUCKY_GUESS {
            for judge in &mut judges {
                let scores = judge.clean_ups.iter().map(|clean_up| clean_up.score);
                judge.best = scores.max_by_key(|score| score.rate.solved);
            }
            let best = judges
                .iter()
                .filter_map(|judge| Some(judge.best?.rate.solved));
            solved = best.max().unwrap_or(0);
        }
        let rate = Rate::new(solved, trials.len() as u32).filter(|_| has_score);
        Self {
            rate: rate.map(|rate| rate.for_challenge(odds.blind_guess, odds.rounds)),
            judges,
        }
    }

    /// The rate, unless a judge that is down might have raised it.
    pub fn complete_rate(&self) -> Option<Rate> {
        self.rate.filter(|_| !self.has(JudgeState::Down))
    }

    /// Drift that some judges prove stands, whatever became of the others.
    pub fn verdict(&self, limit: f64) -> Verdict {
        match self.rate {
            Some(rate) if rate.lower > limit => Verdict::Drifted,
            _ if self.has(JudgeState::Down) || !self.has(JudgeState::Scored) => Verdict::Unknown,
            Some(rate) if rate.upper <= limit => Verdict::Holds,
            _ => Verdict::Undecided,
        }
    }

    /// A report that says nothing yet of what was sampled.
    pub fn report(
        self,
        settings: &Evaluation,
        odds: Odds,
        quality: Quality,
        now: Timestamp,
    ) -> EvaluationReport {
        EvaluationReport {
            sroa: self.complete_rate().map(|rate| rate.sroa),
            rate: self.rate,
            blind_guess: odds.blind_guess.powf(odds.rounds.into()),
            rounds: odds.rounds,
            max_sroa: settings.limit(),
            verdict: self.verdict(settings.limit()),
            revisions: Vec::new(),
            settings: settings.fingerprint(),
            clips: 0,
            available: 0,
            retired: 0,
            quality,
            judges: self.judges,
            finished_at: now,
        }
    }

    fn has(&self, state: JudgeState) -> bool {
        self.judges.iter().any(|judge| judge.state == state)
    }
}

impl Row {
    fn report(&self, state: JudgeState) -> JudgeReport {
        JudgeReport {
            name: self.name.clone(),
            state,
            note: self.note.clone(),
            best: None,
            clean: None,
            clean_ups: Vec::new(),
        }
    }

    fn scored(&self, suffix: &str, clean_ups: &[&str], heard: &[(&Trial, &Heard)]) -> JudgeReport {
        let by = |pick: &dyn Fn(&Heard) -> &[String]| {
            score(heard.iter().map(|(trial, heard)| (*trial, pick(heard))))
        };
        let pair = |(index, name): (usize, &&str)| {
            Some(CleanUpReport {
                name: (*name).to_owned(),
                score: by(&|heard| &heard.attacked[index..=index])?,
            })
        };
        let clean = by(&|heard| heard.clean.as_slice());
        let state = match clean {
            Some(clean) if clean.rate.sroa < LEAST_CLEAN_SHARE => JudgeState::FailsOnClean,
            _ => JudgeState::Scored,
        };
        JudgeReport {
            name: format!("{}{suffix}", self.name),
            best: by(&|heard| &heard.attacked),
            clean,
            clean_ups: clean_ups.iter().enumerate().filter_map(pair).collect(),
            ..self.report(state)
        }
    }
}

/// Each clip counts by the best of its transcripts. One that has none is left out.
fn score<'a>(clips: impl Iterator<Item = (&'a Trial, &'a [String])>) -> Option<Score> {
    let (mut count, mut solved, mut errors) = (0, 0, 0.0);
    for (trial, texts) in clips.filter(|(_, texts)| !texts.is_empty()) {
        count += 1;
        solved += u32::from(trial.is_solved_by(texts));
        let rates = texts
            .iter()
            .map(|text| word_error_rate(&trial.transcript, text));
        errors += rates.fold(1.0, f64::min);
    }
    Rate::new(solved, count).map(|rate| Score {
        rate,
        wer: errors / f64::from(count),
    })
}

pub fn quality(sample: &[Specimen]) -> Quality {
    let perturbation = |specimen: &Specimen| {
        let pairs = specimen.served.iter().zip(specimen.clean.as_ref()?);
        mean(pairs.map(|(served, clean)| f64::from(served.abs_diff(*clean))))
    };
    Quality {
        snr_db: mean(sample.iter().map(|specimen| specimen.snr_db)).unwrap_or_default(),
        stoi: mean(sample.iter().map(|specimen| specimen.stoi)).unwrap_or_default(),
        mean_absolute_perturbation: mean(sample.iter().filter_map(perturbation)),
    }
}

/// A running mean, which the huge SNR of an unchanged clip cannot overflow.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.zip(1u32..).fold(None, |mean, (value, count)| {
        let mean = mean.unwrap_or(0.0);
        Some(mean + (value - mean) / f64::from(count))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const RIGHT: &str = "7 Green apples.";
    const WRONG: &str = "seven green maples";

    /// Two judges and two clean-ups. Each clip says which of the four pairs solves it.
    fn findings_at(
        odds: Odds,
        clips: &[Option<usize>],
        clean: &str,
        second: Option<JudgeState>,
    ) -> Findings {
        let trial = |winner: &Option<usize>| {
            let text = |pair| if *winner == Some(pair) { RIGHT } else { WRONG }.to_owned();
            let heard = |judge: usize| Heard {
                attacked: vec![text(2 * judge), text(2 * judge + 1)],
                clean: Some(clean.into()),
            };
            Trial {
                answer: "seven green apples".into(),
                question: Question::default(),
                transcript: "seven green apples".into(),
                typos: 0,
                plain: vec![Some(heard(0)), Some(heard(1))],
                snapped: None,
            }
        };
        let row = |absence| Row {
            name: String::new(),
            absence,
            note: None,
        };
        let trials: Vec<Trial> = clips.iter().map(trial).collect();
        Findings::new(&[row(None), row(second)], &["a", "b"], &trials, odds)
    }

    fn findings(clips: &[Option<usize>], clean: &str, second: Option<JudgeState>) -> Findings {
        let odds = Odds {
            blind_guess: 0.0,
            rounds: 1,
        };
        findings_at(odds, clips, clean, second)
    }

    #[test]
    fn where_answers_are_few_an_attacker_has_one_attempt_and_never_less_than_a_guess() {
        let rate = |rounds, clips: &[Option<usize>]| {
            let odds = Odds {
                blind_guess: 0.125,
                rounds,
            };
            findings_at(odds, clips, RIGHT, None).rate.unwrap()
        };
        let lucky = [Some(0), Some(1), Some(3), Some(3)];
        assert_eq!([rate(1, &lucky).sroa, rate(2, &lucky).sroa], [0.5, 0.25]);
        let none = rate(2, &[None; 500]);
        assert_eq!([none.lower, none.sroa, none.upper], [1.0 / 64.0; 3]);
    }

    #[test]
    fn an_attack_is_allowed_the_typos_that_the_gateway_allows() {
        let solved = |typos| {
            let trial = Trial {
                answer: "seven green apples".into(),
                question: Question::default(),
                transcript: "seven green apples".into(),
                typos,
                plain: Vec::new(),
                snapped: None,
            };
            let heard = ["seven green apple".to_owned()];
            score([(&trial, &heard[..])].into_iter())
                .unwrap()
                .rate
                .solved
        };
        assert_eq!([solved(0), solved(1)], [0, 1]);
    }

    #[test]
    fn the_pool_counts_a_clip_that_any_judge_solves_under_any_clean_up() {
        let found = findings(&[Some(0), Some(1), Some(3), None], RIGHT, None);
        let solved = |score: Score| score.rate.solved;
        assert_eq!(found.complete_rate().unwrap().sroa, 0.75);
        assert_eq!(found.judges[0].best.map(solved), Some(2));
        let pairs = &found.judges[1].clean_ups;
        assert_eq!([solved(pairs[0].score), solved(pairs[1].score)], [0, 1]);
        assert!((pairs[1].score.wer - 0.25).abs() < 1e-9);
    }

    #[test]
    fn a_verdict_needs_the_whole_interval_on_one_side() {
        let verdict = |solved: usize, clips: usize| {
            let clips: Vec<_> = (0..clips).map(|n| (n < solved).then_some(0)).collect();
            findings(&clips, RIGHT, None).verdict(0.02)
        };
        assert_eq!(verdict(0, 188), Verdict::Undecided);
        assert_eq!(verdict(0, 189), Verdict::Holds);
        assert_eq!(verdict(2, 50), Verdict::Undecided);
        assert_eq!(verdict(3, 50), Verdict::Drifted);
    }

    #[test]
    fn a_judge_that_is_down_gives_no_figure_but_hides_no_drift() {
        let down = Some(JudgeState::Down);
        let found = findings(&[None; 300], RIGHT, down);
        assert_eq!(found.verdict(0.02), Verdict::Unknown);
        assert_eq!((found.complete_rate(), found.judges[1].best), (None, None));
        let found = findings(&[Some(0); 5], RIGHT, down);
        assert_eq!(found.verdict(0.02), Verdict::Drifted);
    }

    #[test]
    fn judges_that_fail_on_clean_speech_prove_nothing() {
        let found = findings(&[None; 300], WRONG, None);
        assert_eq!(found.judges[0].state, JudgeState::FailsOnClean);
        assert_eq!(found.verdict(0.02), Verdict::Unknown);
    }
}
