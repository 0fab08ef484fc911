use anyhow::Result;
use tch::Tensor;

use super::config::Config;
use crate::recogniser::attention::SelfAttention;
use crate::recogniser::layers::{Conv, ConvShape, FeedForward, LayerNorm, gelu};
use crate::recogniser::padding::Lengths;
use crate::recogniser::weights::Weights;

pub struct Encoder {
    pos_conv_embed: Conv,
    layer_norm: LayerNorm,
    layers: Vec<Layer>,
}

impl Encoder {
    pub fn load(weights: &Weights, config: &Config, tunable_layers: usize) -> Result<Self> {
        let layer = |index| {
            let weights = weights.at("layers").at(index);
            Layer::load(&weights.tunable(index < tunable_layers), config)
        };
        Ok(Self {
            pos_conv_embed: positional_conv(&weights.at("pos_conv_embed.conv"), config)?,
            layer_norm: LayerNorm::load(
                &weights.at("layer_norm"),
                config.hidden_size,
                config.layer_norm_eps,
            )?,
            layers: (0..config.num_hidden_layers)
                .map(layer)
                .collect::<Result<_>>()?,
        })
    }

    /// The states after the first `layers` layers: `[batch, frames, width]`.
    pub fn forward(&self, features: &Tensor, lengths: &Lengths, layers: usize) -> Tensor {
        self.inspect(features, lengths, layers, |_| ())
    }

    /// As `forward`. `see` is shown what goes into each layer.
    pub fn inspect(
        &self,
        features: &Tensor,
        lengths: &Lengths,
        layers: usize,
        mut see: impl FnMut(&Tensor),
    ) -> Tensor {
        let x = features * lengths.keep(features);
        let positions = self.pos_conv_embed.forward(&x).narrow(1, 0, x.size()[1]);
        let x = self.layer_norm.forward(&(x + gelu(&positions)));
        let mask = lengths.attention_mask(&x);
        self.layers.iter().take(layers).fold(x, |x, layer| {
            see(&x);
            layer.forward(&x, mask.as_ref())
        })
    }
}

/// The kernel is stored as a length and a direction, which are multiplied out once, here.
fn positional_conv(weights: &Weights, config: &Config) -> Result<Conv> {
    let shape = ConvShape {
        inputs: config.hidden_size,
        outputs: config.hidden_size,
        kernel: config.num_conv_pos_embeddings,
        stride: 1,
        padding: config.num_conv_pos_embeddings / 2,
        groups: config.num_conv_pos_embedding_groups.max(1),
    };
    let (length, direction) = if weights.has("weight_g") {
        ("weight_g", "weight_v")
    } else {
        (
            "parametrizations.weight.original0",
            "parametrizations.weight.original1",
        )
    };
    let length = weights.float(length, &[1, 1, shape.kernel])?;
    let direction = weights.float(
        direction,
        &[shape.outputs, shape.inputs / shape.groups, shape.kernel],
    )?;
    let norm = direction
        .square()
        .sum_dim_intlist(&[0, 1][..], true, None)
        .sqrt();
    Conv::with_kernel(weights, &(direction * (length / norm)), shape)
}

struct Layer {
    attention: SelfAttention,
    layer_norm: LayerNorm,
    feed_forward: FeedForward,
    final_layer_norm: LayerNorm,
}

impl Layer {
    fn load(weights: &Weights, config: &Config) -> Result<Self> {
        let width = config.hidden_size;
        let norm = |name| LayerNorm::load(&weights.at(name), width, config.layer_norm_eps);
        let up = weights.at("feed_forward.intermediate_dense");
        let down = weights.at("feed_forward.output_dense");
        Ok(Self {
            attention: SelfAttention::load(
                &weights.at("attention"),
                width,
                config.num_attention_heads,
            )?,
            layer_norm: norm("layer_norm")?,
            feed_forward: FeedForward::load(&up, &down, width, config.intermediate_size)?,
            final_layer_norm: norm("final_layer_norm")?,
        })
    }

    fn forward(&self, x: &Tensor, mask: Option<&Tensor>) -> Tensor {
        let x = self
            .layer_norm
            .forward(&(x + self.attention.forward(x, mask)));
        self.final_layer_norm
            .forward(&(&x + self.feed_forward.forward(&x)))
    }
}
