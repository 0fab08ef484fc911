//! ResNet (He and others, 2016) without its classifier, from timm's weights. The depth and the kind
//! of block follow from the weights' names.

use anyhow::{Context, Result, ensure};
use captchapool_crds::ModelRef;
use serde::Deserialize;
use tch::{Kind, Tensor};

use crate::compute::Compute;
use crate::failure::refusal;
use crate::models::Models;
use crate::recogniser::weights::{Frozen, Tuning, Weights};

const ARCHITECTURES: [&str; 5] = ["resnet18", "resnet34", "resnet50", "resnet101", "resnet152"];
const NORM_EPSILON: f64 = 1e-5;
/// The share of the gradient that goes back through a block's convolutions. What takes the skips
/// suits other models better (Wu and others, *Skip Connections Matter*, 2020).
const BRANCH_GRADIENT: f64 = 0.5;

#[derive(Deserialize)]
struct Config {
    architecture: String,
    pretrained_cfg: Input,
}

#[derive(Deserialize)]
struct Input {
    mean: [f32; 3],
    std: [f32; 3],
}

pub struct ResNet {
    mean: Frozen,
    std: Frozen,
    conv1: Conv,
    blocks: Vec<Block>,
    kind: Kind,
}

impl ResNet {
    pub fn load(models: &Models, model: &ModelRef, compute: Compute) -> Result<Self> {
        let load = || {
            let files = models.open(model)?;
            let config: Config = files.json("config.json")?;
            if !ARCHITECTURES.contains(&config.architecture.as_str()) {
                return Err(refusal(format!(
                    "its architecture is not in {ARCHITECTURES:?}"
                )));
            }
            let by_colour = |values: [f32; 3]| {
                Frozen::from(
                    Tensor::from_slice(&values)
                        .view([3, 1, 1])
                        .to(compute.device),
                )
            };
            Weights::read(&files, &Tuning::default(), compute, |weights| {
                Ok(Self {
                    mean: by_colour(config.pretrained_cfg.mean),
                    std: by_colour(config.pretrained_cfg.std),
                    conv1: Conv::load(weights, ["conv1", "bn1"], [64, 3, 7], 2)?,
                    blocks: Block::load_all(weights)?,
                    kind: compute.kind,
                })
            })
        };
        load().with_context(|| format!("cannot load {model}"))
    }

    /// For each block from just before the middle to the last, `[count, width]`: the mean of its
    /// output over each tile.
    pub fn features(&self, tiles: &Tensor) -> Vec<Tensor> {
        let x = ((tiles - &*self.mean) / &*self.std).to_kind(self.kind);
        let mut x = self.conv1.forward(&x).relu().max_pool2d(3, 2, 1, 1, false);
        let mut means = Vec::new();
        for block in &self.blocks {
            x = block.forward(&x);
            means.push(x.mean_dim(&[2, 3][..], false, Kind::Float));
        }
        means.split_off((means.len() - 1) / 2)
    }
}

struct Block {
    convs: Vec<Conv>,
    downsample: Option<Conv>,
}

impl Block {
    fn load_all(weights: &Weights) -> Result<Vec<Self>> {
        let (mut blocks, mut inputs) = (Vec::new(), 64);
        for layer in 1..=4 {
            let (weights, width) = (weights.at(format!("layer{layer}")), 32 << layer);
            for index in (0..).take_while(|index| weights.at(index).has("conv1.weight")) {
                let stride = if layer > 1 && index == 0 { 2 } else { 1 };
                let (block, outputs) = Self::load(&weights.at(index), inputs, width, stride)?;
                blocks.push(block);
                inputs = outputs;
            }
        }
        ensure!(!blocks.is_empty(), refusal("it has no layer1"));
        Ok(blocks)
    }

    /// With its number of output channels.
    fn load(weights: &Weights, inputs: i64, width: i64, stride: i64) -> Result<(Self, i64)> {
        let conv = |n: u8, shape, stride| {
            Conv::load(
                weights,
                [&format!("conv{n}"), &format!("bn{n}")],
                shape,
                stride,
            )
        };
        let is_bottleneck = weights.has("conv3.weight");
        let outputs = if is_bottleneck { 4 * width } else { width };
        let convs = if is_bottleneck {
            vec![
                conv(1, [width, inputs, 1], 1)?,
                conv(2, [width, width, 3], stride)?,
                conv(3, [outputs, width, 1], 1)?,
            ]
        } else {
            vec![
                conv(1, [width, inputs, 3], stride)?,
                conv(2, [width, width, 3], 1)?,
            ]
        };
        let names = ["downsample.0", "downsample.1"];
        let downsample = (stride > 1 || inputs != outputs)
            .then(|| Conv::load(weights, names, [outputs, inputs, 1], stride))
            .transpose()?;
        Ok((Self { convs, downsample }, outputs))
    }

    fn forward(&self, x: &Tensor) -> Tensor {
        let rest = self.convs[1..].iter();
        let change = rest.fold(self.convs[0].forward(x), |y, conv| conv.forward(&y.relu()));
        let change = change.detach().lerp(&change, BRANCH_GRADIENT);
        match &self.downsample {
            Some(conv) => (change + conv.forward(x)).relu(),
            None => (change + x).relu(),
        }
    }
}

/// A convolution, with the batch normalisation after it folded in.
struct Conv {
    weight: Frozen,
    bias: Frozen,
    stride: i64,
}

impl Conv {
    fn load(
        weights: &Weights,
        [conv, norm]: [&str; 2],
        [outputs, inputs, taps]: [i64; 3],
        stride: i64,
    ) -> Result<Self> {
        let of_norm = |name| weights.at(norm).float(name, &[outputs]);
        let gain = of_norm("weight")? * (of_norm("running_var")? + NORM_EPSILON).rsqrt();
        let bias = of_norm("bias")? - of_norm("running_mean")? * &gain;
        let kernel = (weights.at(conv)).float("weight", &[outputs, inputs, taps, taps])?;
        let kernel = (kernel * gain.view([-1, 1, 1, 1])).to_kind(weights.compute.kind);
        let channels_last = kernel.permute([0, 2, 3, 1]).contiguous();
        Ok(Self {
            weight: channels_last.permute([0, 3, 1, 2]).into(),
            bias: bias.to_kind(weights.compute.kind).into(),
            stride,
        })
    }

    fn forward(&self, x: &Tensor) -> Tensor {
        let padding = self.weight.size()[2] / 2;
        x.conv2d(&self.weight, Some(&*self.bias), self.stride, padding, 1, 1)
    }
}
