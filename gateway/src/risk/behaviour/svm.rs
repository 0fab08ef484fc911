//! A support vector machine with a Gaussian kernel. `linfa` fits it; the form is our own, since it
//! is stored.

use anyhow::Result;
use linfa::Dataset;
use linfa::traits::Fit;
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

/// The kernel is `exp(-distance² / WIDTH)`. Inputs are logarithms, so they share a scale.
const WIDTH: f64 = 4.0;
const COST: f64 = 5.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Svm {
    width: f64,
    bias: f64,
    /// Each with its weight.
    supports: Vec<(f64, Vec<f64>)>,
}

impl Svm {
    /// Both classes count the same, however many examples each has.
    pub fn fit(examples: &[(Vec<f64>, bool)]) -> Result<Self> {
        let values: Vec<f64> = examples.iter().flat_map(|(x, _)| x).copied().collect();
        let shape = (examples.len(), values.len() / examples.len().max(1));
        let labels: Array1<bool> = examples.iter().map(|(_, is_bot)| *is_bot).collect();
        let bots = labels.iter().filter(|is_bot| **is_bot).count() as f64 / shape.0 as f64;
        let fitted = linfa_svm::Svm::<f64, bool>::params()
            .pos_neg_weights(COST / bots / 2.0, COST / (1.0 - bots) / 2.0)
            .gaussian_kernel(WIDTH)
            .eps(1e-2)
            .fit(&Dataset::new(
                Array2::from_shape_vec(shape, values)?,
                labels,
            ))?;
        let weighted = fitted.alpha.iter().zip(examples);
        let supports = weighted.filter(|(weight, _)| weight.abs() > 1e-9);
        Ok(Self {
            width: WIDTH,
            bias: -fitted.rho,
            supports: supports
                .map(|(weight, (x, _))| (*weight, x.clone()))
                .collect(),
        })
    }

    /// Above 0 for a bot.
    pub fn margin(&self, x: &[f64]) -> f64 {
        let pull = |(weight, support): &(f64, Vec<f64>)| {
            let distance: f64 = support.iter().zip(x).map(|(a, b)| (a - b).powi(2)).sum();
            weight * (-distance / self.width).exp()
        };
        self.bias + self.supports.iter().map(pull).sum::<f64>()
    }
}
