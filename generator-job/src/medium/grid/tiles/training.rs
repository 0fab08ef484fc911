//! Trains the generator against the critic, with the logistic loss and a lazy R1 penalty.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use tch::nn::{self, Init, OptimizerConfig, VarStore};
use tch::{Device, Tensor};
use tracing::info;

use super::examples::Examples;
use super::networks::{Critic, Generator, codes};

const BATCH: i64 = 24;
const RATE: f64 = 0.007;
const PENALTY: f64 = 0.5;
const STEPS_A_PENALTY: u32 = 8;
/// The generator that is kept is a running mean, over about this many steps.
const AVERAGED_STEPS: f64 = 100.0;

/// Returns the generator's weights.
pub fn train(examples: &Examples, steps: u32, device: Device) -> Result<HashMap<String, Tensor>> {
    let kinds = examples.kinds.len() as i64;
    let [generator_weights, critic_weights] = [(); 2].map(|()| VarStore::new(device));
    let generator = Generator::new(kinds, &fresh(&generator_weights))?;
    let critic = Critic::new(kinds, &fresh(&critic_weights))?;
    let adam = nn::Adam::default().beta1(0.0).beta2(0.99);
    let mut generator_steps = adam.build(&generator_weights, RATE)?;
    let mut critic_steps = adam.build(&critic_weights, RATE)?;
    let current = generator_weights.variables();
    let copy = |(name, tensor): (&String, &Tensor)| (name.clone(), tensor.detach().copy());
    let mut averaged: HashMap<String, Tensor> = current.iter().map(copy).collect();
    let (mut rng, mut critic_weights) = (ChaCha8Rng::from_seed(rand::random()), critic_weights);

    for step in 0..steps {
        // Level for the first half, and then down to nothing.
        let rate = RATE * (2.0 - 2.0 * f64::from(step) / f64::from(steps)).min(1.0);
        generator_steps.set_lr(rate);
        critic_steps.set_lr(rate);
        let (real, kinds) = examples.batch(BATCH, &mut rng);
        let (real, kinds) = (real.to(device), kinds.to(device));
        let fake = generator.forward(&codes(BATCH, &mut rng).to(device), &kinds);

        let loss = critic_loss(&critic, real, &fake.detach(), &kinds, step);
        critic_steps.backward_step(&loss);
        critic_weights.freeze();
        let loss = (-critic.forward(&fake, &kinds)).softplus().mean(None);
        generator_steps.backward_step(&loss);
        critic_weights.unfreeze();

        let share = 1.0 / AVERAGED_STEPS.min(1.0 + f64::from(step) / 10.0);
        for (name, mean) in &mut averaged {
            let _ = mean.lerp_(&current[name].detach(), share);
        }
        if (step + 1) % steps.div_ceil(10) == 0 {
            ensure!(
                loss.double_value(&[]).is_finite(),
                "the training has diverged"
            );
            info!("trained {} of {steps} steps", step + 1);
        }
    }
    Ok(averaged)
}

fn critic_loss(critic: &Critic, real: Tensor, fake: &Tensor, kinds: &Tensor, step: u32) -> Tensor {
    let is_penalised = step.is_multiple_of(STEPS_A_PENALTY);
    let real = real.set_requires_grad(is_penalised);
    let on_real = critic.forward(&real, kinds);
    let loss = ((-&on_real).softplus() + critic.forward(fake, kinds).softplus()).mean(None);
    if !is_penalised {
        return loss;
    }
    let mean = on_real.mean_dim(1, false, None).sum(None);
    let slope = Tensor::run_backward(&[mean], &[real], true, true).remove(0);
    loss + slope.square().sum(None) * (PENALTY * f64::from(STEPS_A_PENALTY) / BATCH as f64)
}

fn fresh(store: &VarStore) -> impl Fn(&str, &[i64]) -> Result<Tensor> {
    |name, shape| {
        let stdev = if name.ends_with("bias") { 0.0 } else { 1.0 };
        let start = Init::Randn { mean: 0.0, stdev };
        let (path, name) = name.rsplit_once('.').unwrap_or(("", name));
        let parts = path.split_terminator('.');
        let path = parts.fold(store.root(), |path, part| path / part);
        Ok(path.f_var(name, shape, start)?)
    }
}
