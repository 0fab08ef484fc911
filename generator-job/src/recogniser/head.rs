//! A linear classifier on a frozen model's features: logistic regression, with every class given
//! the same weight.

use tch::{Kind, Tensor};

use super::weights::Frozen;

const STEPS: u32 = 400;
const MOMENTUM: f64 = 0.95;

pub struct Head {
    /// `[width, classes]`.
    pub weight: Frozen,
    pub bias: Frozen,
}

impl Head {
    /// `features` is `[count, width]`. A larger `decay` trusts single features less.
    pub fn fit(features: &Tensor, labels: &[i64], classes: i64, decay: f64) -> Self {
        let options = (Kind::Float, features.device());
        let wanted = Tensor::from_slice(labels)
            .one_hot(classes)
            .to(options.1)
            .to_kind(options.0);
        let sizes = wanted.sum_dim_intlist(0, false, None).clamp_min(1.0);
        let shares = wanted.matmul(&(sizes * classes as f64).reciprocal().unsqueeze(1));
        let mean = (features * &shares).sum_dim_intlist(0, false, None);
        let deviation = features.std_dim(0, false, false);
        let deviation = &deviation + deviation.mean(None) * 0.05 + 1e-6;
        let x = ((features - &mean) / &deviation).pad([0, 1], "constant", 1.0);

        // The loss curves no more than this in any direction, so the step is safe.
        let rate = 1.0 / (largest_variance(&x, &shares) / 2.0 + decay);
        let mut weight = Tensor::zeros([x.size()[1], classes], options);
        let mut velocity = weight.zeros_like();
        for _ in 0..STEPS {
            let ahead = &weight + &velocity * MOMENTUM;
            let errors = (x.matmul(&ahead).softmax(1, None) - &wanted) * &shares;
            velocity = velocity * MOMENTUM - (x.tr().matmul(&errors) + ahead * decay) * rate;
            weight += &velocity;
        }
        let bias = weight.get(-1);
        let weight = weight.slice(0, 0, -1, 1) / deviation.unsqueeze(1);
        Self {
            bias: (bias - mean.matmul(&weight)).into(),
            weight: weight.into(),
        }
    }

    /// `[count, classes]`.
    pub fn logits(&self, features: &Tensor) -> Tensor {
        features.matmul(&self.weight) + &*self.bias
    }
}

/// By power iteration.
fn largest_variance(x: &Tensor, shares: &Tensor) -> f64 {
    let (mut direction, mut length) = (x.get(0).unsqueeze(1), 1.0);
    for _ in 0..20 {
        direction = x.tr().matmul(&(x.matmul(&(direction / length)) * shares));
        length = direction.norm().double_value(&[]).max(1e-9);
    }
    length
}
