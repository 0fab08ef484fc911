//! The search of rung 2 as admission runs it: with the targets alone, and a chain of clean-ups and
//! noise that no evaluation uses.

use anyhow::Result;
use captchapool_audio::clean_up::low_pass_noise_then_denoiser;
use captchapool_audio::to_f32;

use super::combine::{Opinion, combine, hear_all};
use super::copies::{AS_IT_IS, COPIES};
use super::grammar::Grammar;
use super::model::SearchedModel;

/// Each attempt's name, and the sentence that it finds.
pub fn search_for_admission(
    grammar: &Grammar,
    targets: &[SearchedModel],
    samples: &[i16],
) -> Result<Vec<(String, String)>> {
    let served = [to_f32(samples)];
    let copy = |_| low_pass_noise_then_denoiser(rand::random()).apply(&served[0]);
    let copies: Vec<Vec<f32>> = (0..COPIES).map(copy).collect::<Result<_, _>>()?;
    let mut opinions = hear_all(grammar, targets, &copies)?;
    let mut found = Vec::new();
    for (target, opinion) in targets.iter().zip(&opinions) {
        let name = format!("{}+search", target.name);
        if target.model.is_ctc() {
            let plain = Opinion::of(grammar, target, &served)?;
            found.push((format!("{name}, {AS_IT_IS}"), plain.best()));
        }
        found.push((name, opinion.best()));
    }
    found.push(("all targets+search".into(), combine(&mut opinions)?));
    Ok(found)
}
