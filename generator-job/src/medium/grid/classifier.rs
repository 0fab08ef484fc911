//! An image model with heads that name the kinds of tile.

use std::sync::Arc;

use anyhow::Result;
use tch::Tensor;

use super::resnet::ResNet;
use crate::recogniser::head::Head;

const DECAY: f64 = 0.01;
/// So strong that a head leans on every feature a little, as another model's might.
const BROAD_DECAY: f64 = 1.0;
/// Bounds the memory of a pass.
const TILES_A_PASS: i64 = 36;

pub struct Classifier {
    model: Arc<ResNet>,
    head: Head,
    /// One for each depth of the model's features.
    broad_heads: Vec<Head>,
}

impl Classifier {
    pub fn fit(model: Arc<ResNet>, tiles: &Tensor, kinds: &[i64], kind_count: usize) -> Self {
        let passes = tiles.split(TILES_A_PASS, 0);
        let passes: Vec<Vec<Tensor>> = passes.iter().map(|some| model.features(some)).collect();
        let fit = |depth: usize, decay| {
            let features = Vec::from_iter(passes.iter().map(|pass| &pass[depth]));
            Head::fit(&Tensor::cat(&features, 0), kinds, kind_count as i64, decay)
        };
        let depths = passes[0].len();
        Self {
            head: fit(depths - 1, DECAY),
            broad_heads: (0..depths).map(|depth| fit(depth, BROAD_DECAY)).collect(),
            model,
        }
    }

    /// `[count, kinds]`.
    pub fn logits(&self, tiles: &Tensor) -> Tensor {
        let features = self.model.features(tiles);
        self.head.logits(&features[features.len() - 1])
    }

    /// As `logits`, summed over every depth. Models share the textures of their middle layers far
    /// more than their last ones, so a perturbation against these carries over.
    pub fn broad_logits(&self, tiles: &Tensor) -> Tensor {
        let each = self
            .model
            .features(tiles)
            .into_iter()
            .zip(&self.broad_heads);
        let each = each.map(|(features, head)| head.logits(&features));
        Tensor::stack(&Vec::from_iter(each), 0).sum_dim_intlist(0, false, None)
    }

    pub fn kinds(&self, tiles: &Tensor) -> Result<Vec<i64>> {
        Ok(Vec::try_from(self.logits(tiles).argmax(1, false))?)
    }

    /// For each kind, the other one that its tiles come closest to being taken for.
    pub fn look_alikes(&self, tiles: &Tensor, kinds: &[i64]) -> Result<Vec<i64>> {
        let passes = tiles.split(TILES_A_PASS, 0);
        let logits = Vec::from_iter(passes.iter().map(|some| self.broad_logits(some)));
        let logits = Tensor::cat(&logits, 0);
        let own = Tensor::from_slice(kinds).one_hot(logits.size()[1]);
        let by_kind = own
            .to(logits.device())
            .to_kind(logits.kind())
            .tr()
            .matmul(&logits);
        let mut both_ways = &by_kind + by_kind.tr();
        let others = both_ways.fill_diagonal_(f64::NEG_INFINITY, false);
        Ok(Vec::try_from(others.argmax(1, false))?)
    }
}
