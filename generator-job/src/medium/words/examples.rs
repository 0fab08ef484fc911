//! Clips that an attacker makes to learn from, with the public generator and the pool's settings.
//! Where the pool has a corpus, the attacker is taken to have that too.

use anyhow::Result;
use rand::RngExt;
use tracing::info;

use crate::attack::learner::Example;
use crate::context::Context;
use crate::medium::speech::Targets;
use crate::source::{Composer, Source};

const DEFAULT_CLIPS: u32 = 150;

/// Real perturbations would cost as much as a pool, so half of the clips get random ones. Each take
/// is checked by `targets`, if there are any.
pub fn make(
    context: &Context,
    composer: &Composer,
    targets: Option<&Targets>,
) -> Result<Vec<Example>> {
    let count = context
        .spec
        .evaluation
        .training_clips
        .unwrap_or(DEFAULT_CLIPS);
    info!(clips = count, "making clips for the solvers to learn from");
    let check = |take: &[f32], word: &str, vocabulary: &[String]| {
        targets.map_or(Ok(true), |targets| targets.hears(take, word, vocabulary))
    };
    let epsilon = context.spec.perturbation.epsilon as i16;
    let clips = context
        .hardware
        .spread(&Vec::from_iter(0..count), |index| {
            let (utterance, mut rng) = (composer.next_checked(&check)?, rand::rng());
            let size = rng.random_range(epsilon / 2..=epsilon) * i16::from(index % 2 == 1);
            let mut spans = utterance.gather(&utterance.samples);
            for sample in &mut spans {
                *sample = sample.saturating_add(if rng.random() { size } else { -size });
            }
            let heard = utterance.as_heard(&utterance.scatter(&spans))?;
            Ok((utterance.script)
                .map(|script| Example::new(&heard, &script, composer.vocabulary())))
        })?;
    Ok(clips.into_iter().flatten().collect())
}
