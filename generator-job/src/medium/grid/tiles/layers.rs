//! The layers of StyleGAN2 (Karras and others, 2020). Weights are stored at a variance of 1 and
//! scaled as they are used, so that one learning rate suits them all.

use anyhow::Result;
use tch::Tensor;

/// Gives the weight of a name and a shape. One whose name ends in `bias` starts at 0.
pub type Weights<'a> = &'a dyn Fn(&str, &[i64]) -> Result<Tensor>;

/// It keeps the variance of what it is given.
const GAIN: f64 = std::f64::consts::SQRT_2;

/// A leaky ReLU with a slope of 0.23. The one that `tch` calls leaky is fixed at 0.01.
pub fn activate(x: &Tensor) -> Tensor {
    x.rrelu(false)
}

pub struct Dense {
    weight: Tensor,
    bias: Tensor,
}

impl Dense {
    pub fn new(weights: Weights, name: &str, inputs: i64, outputs: i64) -> Result<Self> {
        Ok(Self {
            weight: weights(&format!("{name}.weight"), &[outputs, inputs])?,
            bias: weights(&format!("{name}.bias"), &[outputs])?,
        })
    }

    pub fn forward(&self, x: &Tensor) -> Tensor {
        let scale = (self.weight.size()[1] as f64).powf(-0.5);
        x.linear(&(&self.weight * scale), Some(&self.bias))
    }
}

pub struct Conv {
    /// `[outputs, taps, taps, inputs]`: channels last, which is the layout that CPUs are quick in.
    weight: Tensor,
    bias: Tensor,
}

impl Conv {
    pub fn new(weights: Weights, name: &str, inputs: i64, outputs: i64, taps: i64) -> Result<Self> {
        Ok(Self {
            weight: weights(&format!("{name}.weight"), &[outputs, taps, taps, inputs])?,
            bias: weights(&format!("{name}.bias"), &[outputs])?,
        })
    }

    fn kernel(&self) -> Tensor {
        let inputs = self.weight.size()[1..].iter().product::<i64>() as f64;
        (&self.weight * (GAIN / inputs.sqrt())).permute([0, 3, 1, 2])
    }

    /// With four taps it halves the side.
    pub fn forward(&self, x: &Tensor) -> Tensor {
        let taps = self.weight.size()[1];
        let (stride, padding) = (2 - taps % 2, (taps - 1) / 2);
        x.conv2d(&self.kernel(), Some(&self.bias), stride, padding, 1, 1)
    }
}

/// A convolution whose input channels a style turns up and down.
pub struct Styled {
    style: Dense,
    conv: Conv,
}

impl Styled {
    pub fn new(weights: Weights, name: &str, width: i64, [from, to]: [i64; 2]) -> Result<Self> {
        Ok(Self {
            style: Dense::new(weights, &format!("{name}.style"), width, from)?,
            conv: Conv::new(weights, name, from, to, 3)?,
        })
    }

    /// With `is_doubled` the side doubles first.
    pub fn forward(&self, x: &Tensor, style: &Tensor, is_doubled: bool) -> Tensor {
        let by_channel = |values: &Tensor| values.unsqueeze(-1).unsqueeze(-1);
        let (gains, kernel) = (self.style.forward(style) + 1.0, self.conv.kernel());
        let energy = kernel.square().sum_dim_intlist(&[2, 3][..], false, None);
        let restore = (gains.square().matmul(&energy.tr()) + 1e-8).rsqrt() * GAIN;
        let mut x = x * by_channel(&gains);
        if is_doubled {
            x = x.upsample_bilinear2d([2 * x.size()[2]; 2], false, None, None);
        }
        let mixed = x.conv2d(&kernel, None::<Tensor>, 1, 1, 1, 1);
        activate(&by_channel(&self.conv.bias).addcmul(&mixed, &by_channel(&restore)))
    }
}
