//! An image model with a head that names the kinds of tile.

use std::sync::Arc;

use anyhow::Result;
use tch::Tensor;

use super::ResNet;
use crate::head::Head;

const DECAY: f64 = 0.01;
/// Bounds the memory of a pass.
const TILES_A_PASS: i64 = 36;

pub struct Viewer {
    model: Arc<ResNet>,
    head: Head,
}

impl Viewer {
    pub fn fit(model: Arc<ResNet>, tiles: &Tensor, kinds: &[i64], kind_count: usize) -> Self {
        let passes = tiles.split(TILES_A_PASS, 0);
        let features: Vec<Tensor> = passes.iter().map(|some| model.features(some)).collect();
        let head = Head::fit(&Tensor::cat(&features, 0), kinds, kind_count as i64, DECAY);
        Self { model, head }
    }

    /// `[count, kinds]`.
    pub fn logits(&self, tiles: &Tensor) -> Tensor {
        self.head.logits(&self.model.features(tiles))
    }

    pub fn kinds(&self, tiles: &Tensor) -> Result<Vec<i64>> {
        Ok(Vec::try_from(self.logits(tiles).argmax(1, false))?)
    }
}
