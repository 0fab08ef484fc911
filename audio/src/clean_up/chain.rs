//! A clean-up is a named chain of stages, most often of one.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::error::CleanUpError;

/// Takes the samples, and the number of the random stream that it may draw from.
type Stage = dyn Fn(&[f32], u64) -> Result<Vec<f32>, CleanUpError> + Send + Sync;

/// One clean-up, or a [chain](CleanUp::chain) of them.
#[derive(Clone)]
pub struct CleanUp {
    name: String,
    stages: Vec<Arc<Stage>>,
}

impl CleanUp {
    pub(super) fn new(
        name: impl Into<String>,
        transform: impl Fn(&[f32]) -> Result<Vec<f32>, CleanUpError> + Send + Sync + 'static,
    ) -> Self {
        Self::random(name, move |samples, _| transform(samples))
    }

    /// A clean-up that draws random numbers, from the stream whose number it is given.
    pub(super) fn random(
        name: impl Into<String>,
        stage: impl Fn(&[f32], u64) -> Result<Vec<f32>, CleanUpError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            stages: vec![Arc::new(stage)],
        }
    }

    /// Applies `parts` in order, and is named by them, as in `noise-400+rnnoise`. Each stage has
    /// random numbers of its own. A chain of one is that clean-up, and an empty chain is `none`.
    pub fn chain(parts: impl IntoIterator<Item = Self>) -> Self {
        let whole = parts.into_iter().reduce(|first, next| first.then(&next));
        whole.unwrap_or_else(Self::identity)
    }

    /// The [chain](Self::chain) of this and `next`.
    pub fn then(&self, next: &Self) -> Self {
        Self {
            name: format!("{}+{}", self.name, next.name),
            stages: self.stages.iter().chain(&next.stages).cloned().collect(),
        }
    }

    pub(super) fn identity() -> Self {
        Self {
            name: "none".into(),
            stages: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same samples always give the same result. Only a change of speed alters the length.
    pub fn apply(&self, samples: &[f32]) -> Result<Vec<f32>, CleanUpError> {
        let mut samples = Cow::Borrowed(samples);
        for (stage, stream) in self.stages.iter().zip(0..) {
            if samples.is_empty() {
                break;
            }
            samples = Cow::Owned(stage(&samples, stream)?);
        }
        Ok(samples.into_owned())
    }
}

impl fmt::Debug for CleanUp {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}
