//! Turns transcripts into rates. Pure.

use captchapool_crds::spec::Evaluation;
use captchapool_pool::design::Question;
use captchapool_pool::{
    CleanUpReport, EvaluationReport, JudgeReport, JudgeState, Quality, Rate, Score, Verdict,
    word_error_rate,
};
use jiff::Timestamp;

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

/// One clip before every judge, in the order of the rows.
pub struct Trial {
    pub answer: String,
    pub question: Question,
    pub transcript: String,
    /// How many the gateway forgives.
    pub typos: u32,
    /// By judge, and then by decoder. A judge that did not answer has none, and a decoder that does
    /// not apply has `None`.
    pub heard: Vec<Vec<Option<Heard>>>,
}

impl Trial {
    fn heard_by(&self, judge: usize, decoder: usize) -> Option<&Heard> {
        self.heard[judge].get(decoder)?.as_ref()
    }

    fn is_solved_by(&self, texts: &[String]) -> bool {
        texts.iter().any(|text| {
            let words: Vec<String> = text.lines().map(String::from).collect();
            let response = self.question.answer(&words);
            self.question.accepts(&self.answer, &response, self.typos)
        })
    }
}

/// One judge.
pub struct Row {
    pub name: String,
    /// Of each of its decoders.
    pub suffixes: Vec<&'static str>,
    /// Why the judge has no score, if it has none.
    pub absence: Option<JudgeState>,
    pub note: Option<String>,
}

pub struct Findings {
    /// For a whole challenge: by any judge that answered, under any clean-up. Where answers are
    /// few, by the one judge and clean-up that do best, since an attacker gets one attempt.
    pub rate: Option<Rate>,
    pub judges: Vec<JudgeReport>,
    odds: Odds,
}

impl Findings {
    pub fn new(rows: &[Row], clean_ups: &[&str], trials: &[Trial], odds: Odds) -> Self {
        let mut judges = Vec::new();
        let mut solved = vec![false; trials.len()];
        for (index, row) in rows.iter().enumerate() {
            if let Some(state) = row.absence {
                judges.push(row.report(state));
                continue;
            }
            for (decoder, suffix) in row.suffixes.iter().enumerate() {
                let is_used = |trial: &Trial| trial.heard_by(index, decoder).is_some();
                if decoder > 0 && !trials.iter().any(is_used) {
                    continue;
                }
                let heard = trials.iter().filter_map(|trial| {
                    let own = trial.heard_by(index, decoder);
                    Some((trial, own.or(trial.heard_by(index, 0))?))
                });
                let heard: Vec<(&Trial, &Heard)> = heard.collect();
                for (solved, (trial, heard)) in solved.iter_mut().zip(&heard) {
                    *solved |= trial.is_solved_by(&heard.attacked);
                }
                judges.push(row.scored(suffix, clean_ups, &heard));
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
            odds,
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
        quality: Quality,
        now: Timestamp,
    ) -> EvaluationReport {
        EvaluationReport {
            sroa: self.complete_rate().map(|rate| rate.sroa),
            rate: self.rate,
            blind_guess: self.odds.blind_guess.powf(self.odds.rounds.into()),
            rounds: self.odds.rounds,
            max_sroa: settings.limit(),
            verdict: self.verdict(settings.limit()),
            revisions: Vec::new(),
            settings: settings.fingerprint(),
            clips: 0,
            available: 0,
            retired: 0,
            quality,
            judges: self.judges,
            rungs: Vec::new(),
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

#[cfg(test)]
mod tests;
