//! PGD on tiles, as on speech: momentum, a random change before each pass, and a step by the sign.
//! Each tile is pushed from its own kind toward another.

use anyhow::Result;
use captchapool_crds::spec::Grid;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use tch::Tensor;

use super::classifier::Classifier;
use super::clean_up::CleanUp;
use super::picture::{SIDE, to_levels};

const MOMENTUM: f64 = 0.9;
/// All the steps together could go this many times `epsilon`.
const REACH: f64 = 4.0;
const MAX_SHIFT: i64 = 8;

/// `clean` is in whole grey levels, and so is the result, within `epsilon` of it. `before_step` can
/// stop the work by failing.
pub fn perturb(
    recipe: &Grid,
    targets: &[Classifier],
    clean: &Tensor,
    [kinds, decoys]: [&[i64]; 2],
    rng: &mut ChaCha8Rng,
    mut before_step: impl FnMut() -> Result<()>,
) -> Result<Tensor> {
    let epsilon = f64::from(recipe.epsilon) / 255.0;
    let alpha = epsilon * (REACH / f64::from(recipe.steps)).min(1.0);
    let [kinds, decoys] =
        [kinds, decoys].map(|all| Tensor::from_slice(all).to(clean.device()).unsqueeze(1));
    let (mut delta, mut velocity) = (clean.zeros_like(), clean.zeros_like());
    for _ in 0..recipe.steps {
        before_step()?;
        velocity *= MOMENTUM;
        for target in targets {
            let tiles = (clean + &delta).set_requires_grad(true);
            let logits = target.broad_logits(&vary(&tiles, rng)?);
            let gain =
                (logits.gather(1, &decoys, false) - logits.gather(1, &kinds, false)).sum(None);
            let gradient = Tensor::run_backward(&[gain], &[tiles], false, false).remove(0);
            // A smoother gradient depends less on the one model that it came from.
            let gradient = gradient.avg_pool2d(3, 1, 1, false, true, None) + gradient * 0.25;
            let size = gradient.abs().mean_dim(&[1, 2, 3][..], true, None);
            velocity += gradient / size.clamp_min(1e-30);
        }
        delta = (delta + velocity.sign() * alpha).clamp(-epsilon, epsilon);
    }
    Ok(to_levels(&(clean + delta)))
}

/// A clean-up, a shift and a slight change of size.
fn vary(tiles: &Tensor, rng: &mut ChaCha8Rng) -> Result<Tensor> {
    let clean_up = match rng.random_range(0..4) {
        0 => CleanUp::Shrink(rng.random_range(28..64)),
        1 => CleanUp::Shrink(32),
        2 => CleanUp::Contrast,
        _ => CleanUp::None,
    };
    let padded = clean_up.apply(tiles)?.reflection_pad2d([MAX_SHIFT; 4]);
    let side = SIDE + rng.random_range(-MAX_SHIFT..=MAX_SHIFT);
    let [top, left] = [(); 2].map(|()| rng.random_range(0..=SIDE + 2 * MAX_SHIFT - side));
    let window = padded.narrow(2, top, side).narrow(3, left, side);
    Ok(window.upsample_bilinear2d([SIDE, SIDE], false, None, None))
}
