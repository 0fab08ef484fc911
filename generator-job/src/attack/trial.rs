//! What attackers heard, before any marking. It is stored, so its serialised names must stay.

use captchapool_pool::design::Question;
use captchapool_pool::{AnswerKey, JudgeState, Mishearings};
use serde::{Deserialize, Serialize};

/// All that is needed to score an attack again.
#[derive(Default, Serialize, Deserialize)]
pub struct Transcripts {
    /// By stage.
    pub rows: Vec<Vec<Row>>,
    pub trials: Vec<Trial>,
}

/// One clip before every judge, in the order of the rows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Trial {
    pub clip: String,
    pub batch: Option<String>,
    pub answer: String,
    pub question: Question,
    pub transcript: String,
    pub mishearings: Mishearings,
    #[serde(default, skip_serializing_if = "AnswerKey::is_empty")]
    pub answer_key: AnswerKey,
    /// By stage, by row, and then by strategy.
    pub heard: Vec<Vec<Vec<Option<Heard>>>>,
}

/// What one judge made of one clip. Each text is a sentence, or a word to a line.
#[derive(Clone, Serialize, Deserialize)]
pub struct Heard {
    /// Under each clean-up.
    pub attacked: Vec<String>,
    pub clean: Option<String>,
}

/// One judge.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Row {
    pub name: String,
    /// Where one does not apply to a clip, the first stands in.
    pub strategies: Vec<Strategy>,
    pub clean_ups: Vec<String>,
    /// Why the judge has no score, if it has none.
    pub absence: Option<JudgeState>,
    pub note: Option<String>,
}

/// One way to get an answer out of a judge.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Strategy {
    /// What follows the judge's name in the report.
    pub suffix: String,
    pub rung: Option<u8>,
}

impl Row {
    pub fn absent(name: &str, state: JudgeState, note: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            strategies: Vec::new(),
            clean_ups: Vec::new(),
            absence: Some(state),
            note,
        }
    }
}

impl Trial {
    pub(super) fn heard_by(&self, (stage, row): (usize, usize), strategy: usize) -> Option<&Heard> {
        self.heard.get(stage)?.get(row)?.get(strategy)?.as_ref()
    }

    /// What an attacker who heard `text` would type.
    pub(super) fn response(&self, text: &str) -> String {
        let words: Vec<String> = text.lines().map(String::from).collect();
        self.question.answer(&words)
    }
}

impl Transcripts {
    /// Each text, beside the answer and who heard it.
    pub fn lines(&self) -> Vec<serde_json::Value> {
        let mut lines = Vec::new();
        for trial in &self.trials {
            let stages = self.rows.iter().zip(&trial.heard);
            for (row, heard) in stages.flat_map(|(rows, heard)| rows.iter().zip(heard)) {
                for (strategy, heard) in row.strategies.iter().zip(heard) {
                    let Some(heard) = heard else { continue };
                    let attacked = row.clean_ups.iter().map(Some).zip(&heard.attacked);
                    let texts = attacked.chain(heard.clean.iter().map(|text| (None, text)));
                    lines.extend(texts.map(|(clean_up, text)| {
                        serde_json::json!({
                            "id": trial.clip,
                            "answer": trial.answer,
                            "judge": format!("{}{}", row.name, strategy.suffix),
                            "rung": strategy.rung,
                            "cleanUp": clean_up,
                            "heard": text,
                        })
                    }));
                }
            }
        }
        lines
    }
}
