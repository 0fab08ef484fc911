//! An optimiser's state in the store, so that a pod that is preempted loses little.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use captchapool_crds::ModelRef;
use captchapool_pool::FORMAT_VERSION;
use safetensors::{Dtype, SafeTensors};
use serde::{Deserialize, Serialize};
use tch::{Kind, Tensor};
use tracing::{info, warn};

use super::optimiser::AdamW;
use super::{Course, tensor_file};
use crate::site::Site;

const METADATA_KEY: &str = "captchapool";

pub struct Checkpoint<'a> {
    site: &'a Site,
    course: &'a Course<'a>,
    name: String,
    /// The clips of this run and of those that it resumes.
    clips: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
struct Progress {
    format: u32,
    parent: Option<String>,
    epochs: u32,
    steps: usize,
    clips: BTreeSet<String>,
}

impl<'a> Checkpoint<'a> {
    pub fn new(site: &'a Site, course: &'a Course, model: &ModelRef) -> Self {
        Self {
            site,
            course,
            name: format!("{:?} {}", course.role, model.versioned()),
            clips: course.clips.iter().map(|clip| clip.id.clone()).collect(),
        }
    }

    pub fn save(&self, optimiser: &AdamW) -> Result<()> {
        let progress = Progress {
            format: FORMAT_VERSION,
            parent: self.course.parent.map(str::to_owned),
            epochs: self.course.epochs,
            steps: optimiser.steps,
            clips: self.clips.clone(),
        };
        let metadata = HashMap::from([(METADATA_KEY.into(), serde_json::to_string(&progress)?)]);
        let tensors = optimiser.state.iter().flatten().enumerate();
        let tensors = tensors.map(|(index, tensor)| (index.to_string(), tensor));
        let file = (self.course).seal(self.site, tensor_file::encode(tensors, Some(metadata))?);
        // The training that is in memory is worth more than the insurance.
        if let Err(error) = (self.site).wait(self.site.pool.write_checkpoint(&self.name, file)) {
            warn!("cannot store a checkpoint: {error}");
        }
        Ok(())
    }

    /// Leaves the optimiser as it is if there is no checkpoint of this course.
    pub fn resume(&mut self, optimiser: &mut AdamW) -> Result<()> {
        let Some(file) = self.site.wait(self.site.pool.read_checkpoint(&self.name))? else {
            return Ok(());
        };
        let file = self.course.open(self.site, file).unwrap_or_default();
        let Some((progress, saved)) = read(&file, optimiser).filter(|(found, _)| self.fits(found))
        else {
            warn!("starting afresh: the checkpoint is damaged, or is of another training");
            return Ok(());
        };
        for (tensor, saved) in optimiser.state.iter_mut().flatten().zip(saved) {
            tensor.f_copy_(&saved)?;
        }
        info!("resuming from step {}", progress.steps);
        optimiser.steps = progress.steps;
        self.clips.extend(progress.clips);
        Ok(())
    }

    pub fn delete(&self) -> Result<()> {
        Ok((self.site).wait(self.site.pool.delete_checkpoint(&self.name))?)
    }

    fn fits(&self, found: &Progress) -> bool {
        let mut held_out = self.course.held_out.iter();
        found.format == FORMAT_VERSION
            && found.parent.as_deref() == self.course.parent
            && found.epochs == self.course.epochs
            && !found.clips.is_disjoint(&self.clips)
            && !held_out.any(|clip| found.clips.contains(&clip.id))
    }
}

fn read(file: &[u8], optimiser: &AdamW) -> Option<(Progress, Vec<Tensor>)> {
    let (_, header) = SafeTensors::read_metadata(file).ok()?;
    let progress = serde_json::from_str(header.metadata().as_ref()?.get(METADATA_KEY)?).ok()?;
    let file = SafeTensors::deserialize(file).ok()?;
    let saved = |(index, like): (usize, &Tensor)| {
        let view = file.tensor(&index.to_string()).ok()?;
        let shape: Vec<i64> = view.shape().iter().map(|&size| size as i64).collect();
        let fits = view.dtype() == Dtype::F32 && shape == like.size();
        fits.then(|| Tensor::from_data_size(view.data(), &shape, Kind::Float))
    };
    let tensors = optimiser.state.iter().flatten().enumerate().map(saved);
    Some((progress, tensors.collect::<Option<_>>()?))
}
