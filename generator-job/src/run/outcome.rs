use serde::Serialize;

use crate::grid::Picture;
use crate::source::Utterance;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Admitted,
    /// A target still solves it.
    Solved,
    /// Its STOI is under the floor.
    Unclear,
}

/// What one recogniser made of a clip.
#[derive(Serialize)]
pub struct Hearing {
    pub recogniser: String,
    pub is_judge: bool,
    /// The clean speech is transcribed only for the record, when there are judges.
    pub clean: Option<String>,
    pub perturbed: String,
    #[serde(skip)]
    pub solves_clean: Option<bool>,
    #[serde(skip)]
    pub solves: bool,
}

/// A clip that was perturbed, whether or not it was admitted.
pub struct Outcome {
    pub id: String,
    pub utterance: Utterance,
    pub samples: Vec<i16>,
    /// Only a grid has one.
    pub picture: Option<Picture>,
    pub verdict: Verdict,
    pub snr_db: f64,
    pub stoi: f64,
    pub hearings: Vec<Hearing>,
    /// Its share of the wall time spent perturbing.
    pub perturb_seconds: f64,
}
