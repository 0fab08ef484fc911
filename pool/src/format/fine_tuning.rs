//! What an attacker gains by fine-tuning on a pool's clips, and what that costs.

use serde::{Deserialize, Serialize};

use super::score::RungReport;

/// The shares of clips solved at which a pool is damaged, and broken.
const BREAKING_SHARES: [f64; 2] = [0.1, 0.5];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FineTuningReport {
    pub model: String,
    /// By rising training clips. A point at none is the best attacker of the lower rungs.
    pub curve: Vec<CurvePoint>,
    pub cost_to_break: Vec<CostToBreak>,
    /// Why a point is missing, if one is.
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CurvePoint {
    pub training_clips: u32,
    /// Of tuning alone, over all cores. Making or labelling the clips comes on top.
    pub cpu_minutes: f64,
    /// How long the tuning held a GPU, if it used one.
    pub gpu_minutes: Option<f64>,
    #[serde(flatten)]
    pub best: RungReport,
}

/// The first point of the curve that solves more than `sroa`. The costs are `None` if none does. An
/// attacker might do with less, since nothing between two points was tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CostToBreak {
    pub sroa: f64,
    pub training_clips: Option<u32>,
    pub cpu_minutes: Option<f64>,
    pub gpu_minutes: Option<f64>,
}

impl CurvePoint {
    pub fn new(
        training_clips: u32,
        cpu_minutes: f64,
        gpu_minutes: Option<f64>,
        best: RungReport,
    ) -> Self {
        Self {
            training_clips,
            cpu_minutes,
            gpu_minutes,
            best,
        }
    }
}

impl FineTuningReport {
    pub fn new(model: impl Into<String>, mut curve: Vec<CurvePoint>, note: Option<String>) -> Self {
        curve.sort_by_key(|point| point.training_clips);
        let cost = |sroa: f64| {
            let first = curve.iter().find(|point| point.best.score.rate.sroa > sroa);
            CostToBreak {
                sroa,
                training_clips: first.map(|point| point.training_clips),
                cpu_minutes: first.map(|point| point.cpu_minutes),
                gpu_minutes: first.and_then(|point| point.gpu_minutes),
            }
        };
        Self {
            model: model.into(),
            cost_to_break: BREAKING_SHARES.map(cost).into(),
            curve,
            note,
        }
    }

    /// The tuned attacker who solves the largest share.
    pub fn best(&self) -> Option<&RungReport> {
        let tuned = self.curve.iter().filter(|point| point.training_clips > 0);
        let tuned = tuned.map(|point| &point.best);
        tuned.max_by(|a, b| a.score.rate.sroa.total_cmp(&b.score.rate.sroa))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::score::{Rate, Score};

    /// Each point is its training clips, and the clips solved of 50. A clip takes a minute.
    fn report(points: &[(u32, u32)]) -> FineTuningReport {
        let point = |&(clips, solved): &(u32, u32)| {
            let score = Score {
                rate: Rate::new(solved, 50).unwrap(),
                wer: 0.5,
                uncapped_wer: None,
            };
            CurvePoint::new(
                clips,
                clips.into(),
                None,
                RungReport::new(3, "", score, None),
            )
        };
        FineTuningReport::new("model", points.iter().map(point).collect(), None)
    }

    #[test]
    fn the_cost_to_break_is_that_of_the_first_point_over_each_share() {
        let costs = |points| {
            let costs = report(points).cost_to_break.into_iter();
            Vec::from_iter(costs.map(|cost| cost.training_clips.zip(cost.cpu_minutes)))
        };
        let rising = [(50, 40), (0, 5), (16, 25), (250, 49)];
        assert_eq!(costs(&rising), [Some((16, 16.0)), Some((50, 50.0))]);
        assert_eq!(costs(&[(0, 6), (16, 2)]), [Some((0, 0.0)), None]);
    }

    #[test]
    fn an_attacker_who_was_not_tuned_never_stands_for_rung_3() {
        assert_eq!(report(&[(0, 30)]).best(), None);
        let report = report(&[(0, 30), (16, 20), (50, 10)]);
        assert_eq!(report.best().unwrap().score.rate.solved, 20);
    }
}
