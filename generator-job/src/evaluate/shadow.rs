//! The shadow attacker: a judge that learns from clips that have left the stock, as someone who
//! collects and labels served clips would. It is only ever scored on live ones.

use std::collections::HashSet;

use anyhow::Result;
use bytes::Bytes;
use captchapool_crds::spec::ShadowAttacker;
use captchapool_pool::{BatchId, ModelVersion, Role};
use tracing::info;

use crate::recogniser::{self, Recogniser};
use crate::site::Site;
use crate::tuning::{self, Course};

/// Each version holds all that its forebears learnt, so few are worth their storage.
const KEPT_VERSIONS: usize = 8;

pub struct Shadow {
    /// `None` until it has been trained.
    pub model: Option<Box<dyn Recogniser>>,
    pub note: String,
}

pub fn load(site: &Site, spec: &ShadowAttacker) -> Result<Shadow> {
    let Some((id, version)) = lineage(site, spec)?.pop() else {
        let retired: u32 = unseen_batches(site)?.iter().map(|batch| batch.clips).sum();
        return Ok(Shadow {
            model: None,
            note: format!("it needs {} retired clips; there are {retired}", spec.clips),
        });
    };
    let weights = weights(site, &version)?;
    let compute = site.hardware.compute;
    Ok(Shadow {
        model: Some(recogniser::load_tuned(
            &site.models,
            &spec.model,
            &weights,
            compute,
        )?),
        note: format!(
            "{} as version {id}, last trained on {} retired clips",
            spec.model, version.clips
        ),
    })
}

/// The batches that have left the stock and that it has not learnt from, oldest first.
pub fn unseen_batches(site: &Site) -> Result<Vec<BatchId>> {
    let mut used = site.used_batches()?;
    if let Some(spec) = &site.spec.evaluation.shadow_attacker {
        let versions = lineage(site, spec)?.into_iter();
        let seen: HashSet<String> = versions.flat_map(|(_, version)| version.batches).collect();
        used.retain(|batch| !seen.contains(&batch.to_string()));
    }
    Ok(used)
}

pub fn train_if_due(site: &Site) -> Result<()> {
    let Some(spec) = &site.spec.evaluation.shadow_attacker else {
        return Ok(());
    };
    // Nor from what a target learnt from: a near copy of a target would be too easy to defeat.
    let versions = site.wait(site.pool.versions())?.into_iter();
    let targets = versions.filter(|(_, version)| version.role == Role::Target);
    let taken: HashSet<String> = targets.flat_map(|(_, version)| version.batches).collect();
    let mut unseen = unseen_batches(site)?;
    unseen.retain(|batch| !taken.contains(&batch.to_string()));
    if unseen.iter().map(|batch| batch.clips).sum::<u32>() < spec.clips {
        return Ok(());
    }
    let clips = site.pairs(unseen.into_iter().rev(), 2 * spec.clips as usize)?;
    if clips.len() < spec.clips as usize {
        return Ok(());
    }
    let lineage = lineage(site, spec)?;
    let parent = lineage.last();
    let start = parent.map(|(_, version)| weights(site, version));
    let course = Course {
        role: Role::ShadowAttacker,
        parent: parent.map(|(id, _)| id.as_str()),
        clips: &clips,
        held_out: &[],
        epochs: spec.epochs,
    };
    let weights = tuning::tune(site, &course, &spec.model, start.transpose()?)?;
    let tuned = [(spec.model.clone(), weights)];
    let id = course.store(site, &tuned)?;
    course.forget_checkpoints(site, &tuned)?;
    info!("the shadow attacker is now version {id}");

    let surplus = (lineage.len() + 1).saturating_sub(KEPT_VERSIONS);
    let oldest: Vec<String> = lineage[..surplus]
        .iter()
        .map(|(id, _)| id.clone())
        .collect();
    Ok(site.wait(site.pool.delete_versions(&oldest))?)
}

fn weights(site: &Site, version: &ModelVersion) -> Result<Bytes> {
    let sealed = site.wait(site.pool.read_weights(&version.models[0]))?;
    Ok(site.keys.open_weights(&sealed)?)
}

/// Its versions that the keys open, oldest first. Each has exactly one model.
fn lineage(site: &Site, spec: &ShadowAttacker) -> Result<Vec<(String, ModelVersion)>> {
    let mut versions = site.wait(site.pool.versions())?;
    versions.retain(|(_, version)| {
        version.role == Role::ShadowAttacker
            && matches!(&version.models[..], [model] if model.base == spec.model.versioned()
                && model.sealed_with.as_ref().is_some_and(|id| site.keys.has(id)))
    });
    Ok(versions)
}
