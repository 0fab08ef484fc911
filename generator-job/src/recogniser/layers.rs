//! The layers that both model families share. Activations are `[batch, frames, channels]`.

use anyhow::Result;
use tch::Tensor;

use super::weights::{Frozen, Weights};

pub struct Linear {
    weight: Frozen,
    bias: Frozen,
}

impl Linear {
    pub fn load(weights: &Weights, inputs: i64, outputs: i64) -> Result<Self> {
        Self::stacked(weights, &[weights], inputs, outputs)
    }

    /// Several layers with one input as one matrix product, their outputs side by side.
    pub fn stacked(
        parent: &Weights,
        parts: &[&Weights],
        inputs: i64,
        outputs: i64,
    ) -> Result<Self> {
        let (mut matrices, mut biases) = (Vec::new(), Vec::new());
        for part in parts {
            let matrix = part.float("weight", &[outputs, inputs])?;
            biases.push(if part.has("bias") {
                part.float("bias", &[outputs])?
            } else {
                matrix.select(1, 0).zeros_like()
            });
            matrices.push(matrix);
        }
        let join = |name: &str, tensors: &[Tensor]| {
            parent.freeze(Tensor::cat(tensors, 0), |whole| {
                let pieces = parts.iter().zip(whole.split(outputs, 0));
                let stored = pieces.filter(|(part, _)| part.has(name));
                stored
                    .map(|(part, piece)| (part.name(name), piece))
                    .collect()
            })
        };
        Ok(Self {
            weight: join("weight", &matrices),
            bias: join("bias", &biases),
        })
    }

    pub fn forward(&self, x: &Tensor) -> Tensor {
        x.linear(&self.weight, Some(&*self.bias))
    }
}

pub struct LayerNorm {
    weight: Frozen,
    bias: Frozen,
    epsilon: f64,
}

impl LayerNorm {
    pub fn load(weights: &Weights, width: i64, epsilon: f64) -> Result<Self> {
        Ok(Self {
            weight: weights.get("weight", &[width])?,
            bias: weights.get("bias", &[width])?,
            epsilon,
        })
    }

    pub fn forward(&self, x: &Tensor) -> Tensor {
        let (weight, bias) = (Some(&*self.weight), Some(&*self.bias));
        x.layer_norm(self.weight.size(), weight, bias, self.epsilon, false)
    }
}

/// Two linear layers with a GELU between them.
pub struct FeedForward {
    up: Linear,
    down: Linear,
}

impl FeedForward {
    pub fn load(up: &Weights, down: &Weights, width: i64, inner: i64) -> Result<Self> {
        Ok(Self {
            up: Linear::load(up, width, inner)?,
            down: Linear::load(down, inner, width)?,
        })
    }

    pub fn forward(&self, x: &Tensor) -> Tensor {
        self.down.forward(&gelu(&self.up.forward(x)))
    }
}

#[derive(Clone, Copy)]
pub struct ConvShape {
    pub inputs: i64,
    pub outputs: i64,
    pub kernel: i64,
    pub stride: i64,
    pub padding: i64,
    pub groups: i64,
}

/// A convolution over time, run as a channels-last 2-D one. oneDNN and cuDNN work in that layout,
/// and `conv1d` would copy every activation into it and back.
pub struct Conv {
    weight: Frozen,
    bias: Option<Frozen>,
    shape: ConvShape,
}

impl Conv {
    pub fn load(weights: &Weights, shape: ConvShape) -> Result<Self> {
        let size = [shape.outputs, shape.inputs / shape.groups, shape.kernel];
        Self::with_kernel(weights, &weights.float("weight", &size)?, shape)
    }

    /// `kernel` is `[outputs, inputs / groups, taps]`.
    pub fn with_kernel(weights: &Weights, kernel: &Tensor, shape: ConvShape) -> Result<Self> {
        let bias = weights
            .has("bias")
            .then(|| weights.get("bias", &[shape.outputs]));
        let as_stored = |kernel: Tensor| vec![(weights.name("weight"), kernel.squeeze_dim(2))];
        Ok(Self {
            weight: weights.freeze(
                channels_last(&kernel.transpose(1, 2).contiguous()),
                as_stored,
            ),
            bias: bias.transpose()?,
            shape,
        })
    }

    pub fn forward(&self, x: &Tensor) -> Tensor {
        let ConvShape {
            stride,
            padding,
            groups,
            ..
        } = self.shape;
        let bias = self.bias.as_deref();
        let y = channels_last(x).conv2d(
            &self.weight,
            bias,
            [1, stride],
            [0, padding],
            [1, 1],
            groups,
        );
        y.permute([0, 2, 3, 1]).squeeze_dim(1)
    }
}

/// Views `[n, time, channels]` as `[n, channels, 1, time]`.
fn channels_last(x: &Tensor) -> Tensor {
    x.unsqueeze(1).permute([0, 3, 1, 2])
}

pub fn gelu(x: &Tensor) -> Tensor {
    x.gelu("none")
}
