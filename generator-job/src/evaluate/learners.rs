//! The judges that an attacker trains on clips of their own, made with the public generator and the
//! pool's settings. Where the pool has a corpus, the attacker is taken to have that too.

use anyhow::Result;
use rand::RngExt;
use tracing::info;

use crate::site::Site;
use crate::solver::Lesson;
use crate::source::{Composer, Source};

const DEFAULT_CLIPS: u32 = 150;

pub struct Lessons {
    pub vocabulary: Vec<String>,
    pub clips: Vec<Lesson>,
}

/// Real perturbations would cost as much as a pool, so half of the clips get random ones.
pub fn lessons(site: &Site) -> Result<Lessons> {
    let count = site.spec.evaluation.training_clips.unwrap_or(DEFAULT_CLIPS);
    info!(clips = count, "making clips for the solvers to learn from");
    let composer = Composer::load(&site.spec, &site.models, site.hardware.threads_a_worker())?;
    // Unchecked, a garbled take would teach the wrong word. A corpus needs no check.
    let panel = site
        .spec
        .source
        .corpus
        .is_none()
        .then(|| site.panel(&[], &[]));
    let panel = panel.transpose()?;
    let ear = |take: &[f32], word: &str, vocabulary: &[String]| {
        (panel.as_ref()).is_none_or(|panel| panel.hears(take, word, vocabulary))
    };
    let epsilon = site.spec.perturbation.epsilon as i16;
    let clips = site.hardware.spread(&Vec::from_iter(0..count), |index| {
        let (utterance, mut rng) = (composer.next_clear(&ear)?, rand::rng());
        let size = rng.random_range(epsilon / 2..=epsilon) * i16::from(index % 2 == 1);
        let mut spans = utterance.gather(&utterance.samples);
        for sample in &mut spans {
            *sample = sample.saturating_add(if rng.random() { size } else { -size });
        }
        let heard = utterance.as_heard(&utterance.scatter(&spans))?;
        Ok((utterance.script).map(|script| Lesson::new(&heard, &script, composer.vocabulary())))
    })?;
    Ok(Lessons {
        vocabulary: composer.vocabulary().to_vec(),
        clips: clips.into_iter().flatten().collect(),
    })
}
