//! Tries a grid of recipes on the same speech, and stores nothing.

mod point;

pub use point::Point;

use std::time::Instant;

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use tracing::info;

use crate::clip::{LabelledClip, Verdict, quality};
use crate::context::Context;
use crate::medium::speech::{Targets, draw, remake};
use crate::medium::{self, Speech};
use crate::training;

/// Also returns an error if a judge went down on the way.
pub fn sweep(
    context: &Context,
    speech: &'static dyn Speech,
    recipes: &[CaptchaPoolSpec],
    count: u32,
) -> Result<(Vec<Point>, Result<()>)> {
    let attacker = medium::of(&context.spec)?.attacker(context)?;
    attacker.check_judges()?;
    let targets = Targets::load(context, speech, &training::tuned_targets(context)?)?;
    let utterances = draw(context, &targets, count)?;
    let mut points = Vec::new();
    for spec in recipes {
        let recipe = &spec.perturbation;
        info!(
            recipe.epsilon,
            recipe.steps, recipe.alpha, "trying a recipe"
        );
        let started = Instant::now();
        let mut outcomes = remake(spec, &targets, &context.hardware, &utterances)?;
        let seconds = started.elapsed().as_secs_f64();
        outcomes.retain(|outcome| outcome.verdict == Verdict::Admitted);
        let clips = outcomes
            .into_iter()
            .map(LabelledClip::try_from)
            .collect::<Result<Vec<_>>>()?;
        let findings = attacker.findings(&attacker.attack(&context.hardware, &clips)?);
        points.push(Point {
            epsilon: recipe.epsilon,
            steps: recipe.steps,
            alpha: recipe.alpha,
            attempted: count,
            admitted: clips.len() as u32,
            sroa: findings.complete_rate(),
            quality: (!clips.is_empty()).then(|| quality(&clips)),
            seconds_a_clip: (!clips.is_empty()).then(|| seconds / clips.len() as f64),
            judges: findings.judges,
        });
    }
    Ok((points, attacker.check_judges()))
}
