//! The generator, which makes a tile from a kind and a random code, and the critic that trains it.

use anyhow::Result;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use tch::Tensor;

use super::layers::{Conv, Dense, Styled, Weights, activate};
use super::size::DRAWN_SIDE;

/// Of a code, and of a style.
const WIDTH: i64 = 64;
/// At sides of 6, 12, 24 and 48.
const CHANNELS: [i64; 4] = [64, 64, 32, 16];
const FIRST_SIDE: i64 = DRAWN_SIDE / 8;

/// The critic gets tiles in groups of this many, each of one kind.
pub const GROUP: i64 = 4;
const VARIETY_CHANNELS: i64 = 8;

pub fn codes(count: i64, rng: &mut ChaCha8Rng) -> Tensor {
    let values = (0..count * WIDTH).map(|_| rng.random_range(-1.7f32..1.7));
    Tensor::from_slice(&values.collect::<Vec<_>>()).view([count, WIDTH])
}

pub struct Generator {
    kinds: Tensor,
    mapping: [Dense; 2],
    /// Where StyleGAN starts from a constant, this starts from the style, which places a pattern
    /// far sooner.
    start: Dense,
    layers: Vec<Styled>,
    to_grey: Conv,
}

impl Generator {
    pub fn new(kinds: i64, weights: Weights) -> Result<Self> {
        let layer = |index: usize| {
            let channels = [CHANNELS[index.saturating_sub(1)], CHANNELS[index]];
            Styled::new(weights, &format!("layers.{index}"), WIDTH, channels)
        };
        Ok(Self {
            kinds: weights("kinds", &[kinds, WIDTH])?,
            mapping: [
                Dense::new(weights, "mapping.0", 2 * WIDTH, WIDTH)?,
                Dense::new(weights, "mapping.1", WIDTH, WIDTH)?,
            ],
            start: Dense::new(
                weights,
                "start",
                WIDTH,
                FIRST_SIDE * FIRST_SIDE * CHANNELS[0],
            )?,
            layers: (0..CHANNELS.len()).map(layer).collect::<Result<_>>()?,
            to_grey: Conv::new(weights, "to_grey", CHANNELS[3], 1, 1)?,
        })
    }

    /// `[count, 1, DRAWN_SIDE, DRAWN_SIDE]`, from -1 to 1.
    pub fn forward(&self, codes: &Tensor, kinds: &Tensor) -> Tensor {
        let given = Tensor::cat(&[codes, &self.kinds.index_select(0, kinds)], 1);
        let style = (self.mapping.iter()).fold(given, |x, layer| activate(&layer.forward(&x)));
        let start = self.start.forward(&style);
        let mut x = (start.view([-1, FIRST_SIDE, FIRST_SIDE, CHANNELS[0]])).permute([0, 3, 1, 2]);
        for (index, layer) in self.layers.iter().enumerate() {
            x = layer.forward(&x, &style, index > 0);
        }
        self.to_grey.forward(&x).tanh()
    }
}

pub struct Critic {
    layers: [Conv; 4],
    patches: Conv,
    whole: Dense,
}

impl Critic {
    pub fn new(kinds: i64, weights: Weights) -> Result<Self> {
        Ok(Self {
            layers: [
                Conv::new(weights, "layers.0", 1, 24, 4)?,
                Conv::new(weights, "layers.1", 24, 48, 4)?,
                Conv::new(weights, "layers.2", 48, 64, 4)?,
                Conv::new(weights, "layers.3", 64 + VARIETY_CHANNELS, 64, 3)?,
            ],
            patches: Conv::new(weights, "patches", 64, kinds, 1)?,
            whole: Dense::new(weights, "whole", FIRST_SIDE * FIRST_SIDE * 64, kinds)?,
        })
    }

    /// The log-odds that each tile is a real one of its kind: `[count, 2]`, by its patches, which
    /// teach texture, and as a whole, which teaches shape.
    pub fn forward(&self, tiles: &Tensor, kinds: &Tensor) -> Tensor {
        let [halving @ .., last] = &self.layers;
        let x = (halving.iter()).fold(tiles.shallow_clone(), |x, layer| {
            activate(&layer.forward(&x))
        });
        let x = activate(&last.forward(&Tensor::cat(&[&x, &variety(&x)], 1)));
        let patches = self.patches.forward(&x).mean_dim(&[2, 3][..], false, None);
        let whole = self.whole.forward(&x.permute([0, 2, 3, 1]).flatten(1, -1));
        let own = |scores: Tensor| scores.gather(1, &kinds.unsqueeze(1), false);
        Tensor::cat(&[own(patches), own(whole)], 1)
    }
}

/// How much each group's tiles differ at each place. Without it the generator draws one tile a kind.
fn variety(x: &Tensor) -> Tensor {
    let groups = x.unflatten(0, [-1, GROUP]);
    let deviation = (groups.var_dim(1, false, false) + 1e-4).sqrt();
    let pooled = deviation
        .unflatten(1, [VARIETY_CHANNELS, -1])
        .mean_dim(2, false, None);
    pooled.repeat_interleave_self_int(GROUP, 0, None) * 4.0
}
