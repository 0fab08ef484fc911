use anyhow::Result;
use tch::Tensor;

use super::config::{Config, LAYER_NORM_EPSILON};
use crate::recogniser::attention::SelfAttention;
use crate::recogniser::layers::{Conv, ConvShape, FeedForward, LayerNorm, gelu};
use crate::recogniser::padding::Lengths;
use crate::recogniser::weights::{Frozen, Weights};

pub struct Encoder {
    conv1: Conv,
    conv2: Conv,
    embed_positions: Frozen,
    layers: Vec<Layer>,
    layer_norm: LayerNorm,
}

impl Encoder {
    pub fn load(weights: &Weights, config: &Config) -> Result<Self> {
        let width = config.d_model;
        let conv = |inputs, stride| ConvShape {
            inputs,
            outputs: width,
            kernel: 3,
            stride,
            padding: 1,
            groups: 1,
        };
        let tunable = |name| weights.at(name).tunable(true);
        let layer = |index| Layer::load(&tunable("layers").at(index), config);
        Ok(Self {
            conv1: Conv::load(&tunable("conv1"), conv(config.num_mel_bins, 1))?,
            conv2: Conv::load(&tunable("conv2"), conv(width, 2))?,
            embed_positions: weights.get(
                "embed_positions.weight",
                &[config.max_source_positions, width],
            )?,
            layers: (0..config.encoder_layers)
                .map(layer)
                .collect::<Result<_>>()?,
            layer_norm: LayerNorm::load(&tunable("layer_norm"), width, LAYER_NORM_EPSILON)?,
        })
    }

    /// `[batch, 2 * frames, mels]` to `[batch, frames, width]`, through the first `layers` layers.
    pub fn forward(&self, features: &Tensor, lengths: &Lengths, layers: usize) -> Tensor {
        // Alone, a row's last frame would see the convolution's zeros beyond it.
        let features = features * lengths.map(|frames| 2 * frames).keep(features);
        let x = gelu(
            &self
                .conv1
                .forward(&features.to_kind(self.embed_positions.kind())),
        );
        let x = gelu(&self.conv2.forward(&x));
        let x = &x + self.embed_positions.narrow(0, 0, x.size()[1]);
        let mask = lengths.attention_mask(&x);
        let x = self
            .layers
            .iter()
            .take(layers)
            .fold(x, |x, layer| layer.forward(&x, mask.as_ref()));
        self.layer_norm.forward(&x)
    }
}

struct Layer {
    self_attn_layer_norm: LayerNorm,
    self_attn: SelfAttention,
    final_layer_norm: LayerNorm,
    feed_forward: FeedForward,
}

impl Layer {
    fn load(weights: &Weights, config: &Config) -> Result<Self> {
        let width = config.d_model;
        let norm = |name| LayerNorm::load(&weights.at(name), width, LAYER_NORM_EPSILON);
        Ok(Self {
            self_attn_layer_norm: norm("self_attn_layer_norm")?,
            self_attn: SelfAttention::load(
                &weights.at("self_attn"),
                width,
                config.encoder_attention_heads,
            )?,
            final_layer_norm: norm("final_layer_norm")?,
            feed_forward: FeedForward::load(
                &weights.at("fc1"),
                &weights.at("fc2"),
                width,
                config.encoder_ffn_dim,
            )?,
        })
    }

    fn forward(&self, x: &Tensor, mask: Option<&Tensor>) -> Tensor {
        let x = x + self
            .self_attn
            .forward(&self.self_attn_layer_norm.forward(x), mask);
        &x + self
            .feed_forward
            .forward(&self.final_layer_norm.forward(&x))
    }
}
