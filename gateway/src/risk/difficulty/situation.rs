//! The paper's state: a client's recent success, how steady its times are, and its suspicion. Pure.

use serde::{Deserialize, Serialize};

const REMEMBERED: usize = 4;
/// Of the standard deviation of its times to their mean. People vary more than this.
const STEADY: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Suspicion {
    #[default]
    Low,
    Unclear,
    High,
}

impl Suspicion {
    pub fn of(score: f64) -> Self {
        match score {
            ..0.4 => Self::Low,
            ..0.7 => Self::Unclear,
            _ => Self::High,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record {
    New,
    Passing,
    /// At least two of its recent challenges, and most of them, were not passed.
    Failing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Situation {
    pub record: Record,
    pub is_steady: bool,
    pub suspicion: Suspicion,
}

impl Situation {
    pub const COUNT: usize = 18;

    pub fn index(self) -> usize {
        (self.record as usize * 2 + usize::from(self.is_steady)) * 3 + self.suspicion as usize
    }

    /// Whether the floor holds for it. Failing is free, so it must never earn an easier level.
    pub fn is_floored(self) -> bool {
        self.suspicion != Suspicion::Low || self.record == Record::Failing
    }
}

/// One client's latest challenges.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// Whether each was passed, and the milliseconds that it took.
    recent: Vec<(bool, u32)>,
    /// Of its last answer.
    suspicion: Suspicion,
}

impl History {
    pub fn add(&mut self, has_passed: bool, taken_ms: u32, suspicion: Suspicion) {
        self.recent.push((has_passed, taken_ms));
        self.recent
            .drain(..self.recent.len().saturating_sub(REMEMBERED));
        self.suspicion = suspicion;
    }

    /// `now` is the suspicion of the request in hand.
    pub fn situation(&self, now: Suspicion) -> Situation {
        let count = self.recent.len();
        let failures = self.recent.iter().filter(|(passed, _)| !passed).count();
        let times = || self.recent.iter().map(|(_, ms)| f64::from(*ms));
        let mean = times().sum::<f64>() / count as f64;
        let variance = times().map(|ms| (ms - mean).powi(2)).sum::<f64>() / count as f64;
        Situation {
            record: match failures {
                2.. if 2 * failures > count => Record::Failing,
                _ if failures < count => Record::Passing,
                _ => Record::New,
            },
            is_steady: count >= 3 && variance.sqrt() <= STEADY * mean,
            suspicion: self.suspicion.max(now),
        }
    }
}
