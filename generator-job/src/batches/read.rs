//! Opens stored clips. Reading a clip does not use it up.

use anyhow::Result;
use captchapool_pool::{BatchId, PoolError};
use tracing::warn;

use crate::clip::LabelledClip;
use crate::context::Context;

/// Unclaimed batches that may be served and that the keys open, oldest first.
pub fn live(context: &Context) -> Result<Vec<BatchId>> {
    let mut revoked = context.wait(context.pool.revoked())?;
    revoked.extend(context.spec.revoked_revisions.iter().cloned());
    let mut live = context.wait(context.pool.inventory())?.unclaimed;
    live.retain(|batch| batch.opens_with(&context.keys) && !revoked.contains(&batch.revision));
    Ok(live)
}

/// Batches that have left the stock and that the keys open, oldest first.
pub fn used(context: &Context) -> Result<Vec<BatchId>> {
    let claimed = context.wait(context.pool.inventory())?.claimed;
    let mut used = context.wait(context.pool.retired())?;
    used.extend(claimed.into_iter().map(|(batch, _)| batch));
    used.retain(|batch| batch.opens_with(&context.keys));
    used.sort();
    used.dedup();
    Ok(used)
}

/// The clips of `batches` that are of the spec's design, read only as they are asked for.
pub fn clips(
    context: &Context,
    batches: impl IntoIterator<Item = BatchId>,
) -> impl Iterator<Item = Result<LabelledClip>> {
    batches.into_iter().flat_map(|id| match open(context, &id) {
        Ok(clips) => clips.into_iter().map(Ok).collect(),
        // The operator turns stock over while this runs.
        Err(error) if matches!(error.downcast_ref(), Some(PoolError::Missing(_))) => {
            warn!("batch {id} has gone since it was listed");
            Vec::new()
        }
        Err(error) => vec![Err(error)],
    })
}

/// Up to `most` clips of `batches` that have their clean speech.
pub fn clips_with_sources(
    context: &Context,
    batches: impl IntoIterator<Item = BatchId>,
    most: usize,
) -> Result<Vec<LabelledClip>> {
    let lacks_source =
        |read: &Result<LabelledClip>| read.as_ref().is_ok_and(|clip| clip.clean.is_none());
    let with_sources = clips(context, batches).filter(|read| !lacks_source(read));
    with_sources.take(most).collect()
}

fn open(context: &Context, id: &BatchId) -> Result<Vec<LabelledClip>> {
    let Context { pool, keys, .. } = context;
    let stored = context.wait(pool.read_used_clips(id, keys))?;
    let sources = context.wait(pool.read_clip_sources(id, &stored, keys))?;
    let mut sources = sources.into_iter().flatten();
    let mut clips = Vec::new();
    for clip in stored {
        let source = sources.next();
        // Stock of the design before is on its way out, and the judges are not made for it.
        if clip.secret.question().design == context.spec.challenge.design.of_clips() {
            clips.push(LabelledClip::decode(id, clip, source)?);
        }
    }
    Ok(clips)
}
