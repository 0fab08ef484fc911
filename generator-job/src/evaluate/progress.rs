//! Stores the trials of an evaluation as they come, so that one that is cut off can go on.

use std::time::{Duration, Instant};

use anyhow::Result;
use captchapool_pool::BatchId;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tracing::{info, warn};

use super::kept;
use crate::attack::{Attacker, Transcripts, Trial};
use crate::clip::LabelledClip;
use crate::context::Context;

const NAME: &str = "the unfinished evaluation";
/// About the most work that `kill -9` can lose, beside the clips in hand.
const SAVE_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Default, Serialize, Deserialize)]
pub struct Progress {
    /// Trials are taken over only under the same.
    settings: String,
    transcripts: Transcripts,
    #[serde(skip)]
    saved_at: Option<Instant>,
}

impl Progress {
    pub fn load(context: &Context) -> Result<Self> {
        let spec = &context.spec;
        let settings = format!("{} {}", spec.revision(), spec.evaluation.fingerprint());
        let earlier = kept::read::<Self>(context, NAME)?;
        let earlier = earlier.filter(|earlier| earlier.settings == settings);
        Ok(Self {
            settings,
            ..earlier.unwrap_or_default()
        })
    }

    pub fn has_begun(&self, batch: &BatchId) -> bool {
        let (name, trials) = (Some(batch.to_string()), &self.transcripts.trials);
        trials.iter().any(|trial| trial.batch == name)
    }

    /// A trial of each clip. Those that an earlier run made are not made again.
    pub fn attack(
        &mut self,
        context: &Context,
        attacker: &Attacker,
        clips: &[LabelledClip],
    ) -> Result<Vec<Trial>> {
        let rows = attacker.rows();
        if self.transcripts.rows != rows {
            let trials = Vec::new();
            self.transcripts = Transcripts { rows, trials };
        }
        let done = clips.iter().filter_map(|clip| self.trial_of(clip)).count();
        if done > 0 {
            info!(clips = done, "resuming an unfinished evaluation");
        }
        let shared = Mutex::new(self);
        context.hardware.spread(clips, |clip| {
            if let Some(trial) = shared.lock().trial_of(clip) {
                return Ok(trial.clone());
            }
            let trial = attacker.trial(clip)?;
            // A trial that lacks a judge would hide what that judge solves from the next run.
            if attacker.check_judges().is_ok() {
                shared.lock().add(context, trial.clone());
            }
            Ok(trial)
        })
    }

    /// So that the next evaluation draws a sample of its own.
    pub fn finish(context: &Context) -> Result<()> {
        Ok(context.wait(context.pool.delete_transcripts(NAME))?)
    }

    fn trial_of(&self, clip: &LabelledClip) -> Option<&Trial> {
        (self.transcripts.trials.iter()).find(|trial| trial.clip == clip.id)
    }

    fn add(&mut self, context: &Context, trial: Trial) {
        self.transcripts.trials.push(trial);
        if (self.saved_at).is_some_and(|at| at.elapsed() < SAVE_INTERVAL) {
            return;
        }
        info!(clips = self.transcripts.trials.len(), "attacked so far");
        // The evaluation is worth more than the insurance, and may have read-only credentials.
        if let Err(error) = kept::write(context, NAME, self) {
            warn!("cannot store the evaluation's progress: {error:#}");
        }
        self.saved_at = Some(Instant::now());
    }
}
