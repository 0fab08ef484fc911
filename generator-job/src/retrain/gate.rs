//! Whether a candidate is promoted, and why. Pure.

use captchapool_pool::{CanaryCheck, CleanCheck};

use super::canary::Canary;

/// A small canary may hold no solved clip to do better than. Word errors must then rise this much.
const LEAST_WER_GAIN: f64 = 0.02;

pub fn keeps_clean_speech(checks: &[CleanCheck], margin: f64) -> Result<(), String> {
    match checks
        .iter()
        .find(|c| c.candidate_wer > c.stock_wer + margin)
    {
        None => Ok(()),
        Some(check) => Err(format!(
            "tuned {} gets {:.0}% of clean words wrong and the base model {:.0}%, which is beyond \
             spec.retraining.cleanMargin",
            check.target,
            100.0 * check.candidate_wer,
            100.0 * check.stock_wer
        )),
    }
}

/// The reason for promoting, or the reason against.
pub fn canary_is_stronger(canary: &Canary, min_rate: f64) -> Result<String, String> {
    let Canary {
        attempted,
        admitted,
        checks,
    } = canary;
    if checks.is_empty() || (*admitted as f64) < min_rate * *attempted as f64 {
        return Err(format!(
            "too little of the canary could be judged: {admitted} of {attempted} clips were admitted"
        ));
    }
    if let Some(check) = checks
        .iter()
        .find(|c| c.canary.rate.solved > c.current.rate.solved)
    {
        return Err(format!("the canary is weaker: {}", describe(check)));
    }
    let mut drifted = checks.iter().filter(|check| check.drifted);
    if let Some(check) = drifted.clone().find(|check| !is_stronger(check)) {
        return Err(format!("the canary is no stronger: {}", describe(check)));
    }
    Ok(drifted.next().map_or(
        "no judge had drifted, and the canary is no weaker against any".into(),
        |check| format!("the canary is stronger: {}", describe(check)),
    ))
}

fn is_stronger(
    CanaryCheck {
        current, canary, ..
    }: &CanaryCheck,
) -> bool {
    match current.rate.solved {
        0 => canary.wer >= current.wer + LEAST_WER_GAIN,
        solved => canary.rate.solved < solved,
    }
}

fn describe(check: &CanaryCheck) -> String {
    let (current, canary) = (check.current.rate, check.canary.rate);
    format!(
        "{} solves {} of its {} clips, and {} of the current ones",
        check.judge, canary.solved, canary.clips, current.solved
    )
}

#[cfg(test)]
mod tests {
    use captchapool_pool::{Rate, Score};

    use super::*;

    /// For each judge: whether it drifted, then clips solved and word errors before and after.
    fn promotes(admitted: usize, judges: &[(bool, [u32; 2], [f64; 2])]) -> Result<String, String> {
        let check = |(drifted, solved, wer): &(bool, [u32; 2], [f64; 2])| {
            let [current, canary] = [0, 1].map(|form| Score {
                rate: Rate::new(solved[form], 20).unwrap(),
                wer: wer[form],
                uncapped_wer: None,
            });
            CanaryCheck {
                judge: "j".into(),
                drifted: *drifted,
                current,
                canary,
            }
        };
        let checks = judges.iter().map(check).collect();
        canary_is_stronger(
            &Canary {
                attempted: 20,
                admitted,
                checks,
            },
            0.25,
        )
    }

    #[test]
    fn a_gain_against_the_drifted_judge_does_not_excuse_a_loss_against_another() {
        let gain = (true, [9, 1], [0.3, 0.8]);
        assert!(promotes(20, &[gain, (false, [1, 1], [0.9, 0.9])]).is_ok());
        let refused = promotes(20, &[gain, (false, [0, 1], [0.9, 0.9])]);
        assert!(refused.unwrap_err().contains("weaker"));
    }

    #[test]
    fn the_drifted_judge_must_do_worse() {
        assert!(promotes(20, &[(true, [4, 4], [0.3, 0.6])]).is_err());
        assert!(promotes(20, &[(true, [0, 0], [0.5, 0.51])]).is_err());
        assert!(promotes(20, &[(true, [0, 0], [0.5, 0.6])]).is_ok());
    }

    #[test]
    fn a_canary_that_is_seldom_admitted_proves_nothing() {
        assert!(promotes(4, &[(true, [4, 0], [0.3, 0.9])]).is_err());
        assert!(promotes(20, &[]).is_err());
    }

    #[test]
    fn clean_speech_may_suffer_by_the_margin_and_no_more() {
        let check = |candidate_wer| CleanCheck {
            target: "t".into(),
            stock_wer: 0.125,
            candidate_wer,
            stock_perturbed_wer: 1.0,
            candidate_perturbed_wer: 0.5,
        };
        assert!(keeps_clean_speech(&[check(0.25)], 0.125).is_ok());
        assert!(keeps_clean_speech(&[check(0.1), check(0.26)], 0.125).is_err());
    }
}
