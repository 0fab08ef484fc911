use std::sync::Arc;

use anyhow::Result;
use tch::{Device, Tensor};

use crate::compute::{BatchLimit, Hardware};
use crate::recogniser::Recogniser;

/// Whatever turns clips into text.
pub trait Judge: Send + Sync {
    /// One transcript for each wave. An error means that the judge is down.
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>>;

    /// Whether what it hears leaves this process.
    fn is_outside(&self) -> bool {
        false
    }
}

pub struct Local {
    model: Arc<dyn Recogniser>,
    device: Device,
    batch_limit: BatchLimit,
}

impl Local {
    pub fn new(model: Arc<dyn Recogniser>, hardware: &Hardware) -> Self {
        Self {
            model,
            device: hardware.compute.device,
            batch_limit: BatchLimit::new(hardware.batch_size),
        }
    }
}

impl Judge for Local {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        let mut heard = Vec::new();
        self.batch_limit.for_each(waves, |batch| {
            let tensor = |wave: &&[f32]| Tensor::from_slice(wave).to(self.device);
            let batch: Vec<Tensor> = batch.iter().map(tensor).collect();
            heard.extend(self.model.transcribe(&batch));
            Ok(())
        })?;
        Ok(heard)
    }
}
