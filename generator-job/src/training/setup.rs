//! What a model is trained on, and who may read what it learns.

use bytes::Bytes;
use captchapool_crds::ModelRef;
use captchapool_pool::{Keyring, Role};

use crate::clip::LabelledClip;

/// A base model, and the weights that make a tuned copy of it.
pub type TunedWeights = (ModelRef, Bytes);

pub struct Training<'a> {
    pub role: Role,
    pub parent: Option<&'a str>,
    /// Each with its clean speech.
    pub clips: &'a [LabelledClip],
    /// A checkpoint that has learnt from any of these is not resumed.
    pub held_out: &'a [LabelledClip],
    pub epochs: u32,
}

impl Training<'_> {
    /// A target's weights are not, so that dropping an old key cannot stop generation. No clip that is
    /// made with them is admitted if they solve it.
    pub(super) fn is_secret(&self) -> bool {
        self.role == Role::ShadowAttacker
    }

    pub(super) fn seal(&self, keys: &Keyring, file: Bytes) -> Bytes {
        if self.is_secret() {
            keys.seal_weights(&file)
        } else {
            file
        }
    }

    pub(super) fn open(&self, keys: &Keyring, file: Bytes) -> Option<Bytes> {
        if self.is_secret() {
            keys.open_weights(&file).ok()
        } else {
            Some(file)
        }
    }
}
