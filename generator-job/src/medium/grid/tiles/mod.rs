//! The small style-based GAN that draws tiles, and its file in the store.

mod examples;
mod layers;
mod networks;
mod patterns;
mod size;
mod training;

pub use examples::Examples;

use std::collections::HashMap;

use anyhow::{Context as _, Result};
use bytes::Bytes;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::Role;
use parking_lot::Mutex;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use safetensors::{Dtype, SafeTensors};
use tch::{Device, Kind, Tensor};
use tracing::info;

use super::picture::SIDE;
use crate::context::Context;
use crate::failure::refusal;
use crate::training::tensor_file;
use networks::Generator;
use size::DRAWN_SIDE;

/// Of each kind, stored with the generator. A target learns the kinds from these.
const KEPT_EXAMPLES: i64 = 40;

pub struct Tiles {
    pub version: String,
    pub kinds: Vec<String>,
    generator: Mutex<Generator>,
    /// `[kinds, KEPT_EXAMPLES, DRAWN_SIDE, DRAWN_SIDE]`.
    examples: Mutex<Tensor>,
    device: Device,
}

/// What a version was trained on, as the store lists it.
fn base(spec: &CaptchaPoolSpec) -> String {
    let steps = spec
        .challenge
        .grid
        .clone()
        .unwrap_or_default()
        .training_steps;
    let corpus = spec.source.corpus.as_ref();
    let source = corpus.map_or("patterns", |corpus| &corpus.uri);
    format!("{source}, {steps} steps")
}

/// Trains a generator, stores it, and returns its version.
pub fn train(context: &Context) -> Result<String> {
    let (spec, device) = (&context.spec, context.hardware.compute.device);
    let examples = Examples::open(spec, &context.models.stores)?;
    let steps = spec
        .challenge
        .grid
        .clone()
        .unwrap_or_default()
        .training_steps;
    info!(
        steps,
        "training a generator of tiles on {}", context.hardware
    );
    let mut weights = training::train(&examples, steps, device)?;
    weights.insert("examples".into(), examples.some_of_each(KEPT_EXAMPLES));
    let kinds = HashMap::from([("kinds".into(), serde_json::to_string(&examples.kinds)?)]);
    let named = weights.iter().map(|(name, tensor)| (name.clone(), tensor));
    let file = tensor_file::encode(named, Some(kinds))?;
    let (base, count) = (base(spec), examples.count());
    Ok(context.wait(context.pool.write_model(Role::Tiles, &base, count, file))?)
}

impl Tiles {
    /// The version that the spec asks for, which is trained first if the store has none.
    pub fn of(context: &Context) -> Result<Self> {
        let pinned = context
            .spec
            .challenge
            .grid
            .clone()
            .and_then(|grid| grid.model);
        let newest = || context.wait(context.pool.newest_model(Role::Tiles, &base(&context.spec)));
        let version = match pinned {
            Some(version) => version,
            None => newest()?.map_or_else(|| train(context), Ok)?,
        };
        Self::version(context, &version)
    }

    pub fn version(context: &Context, id: &str) -> Result<Self> {
        let file = context.wait(context.pool.read_model(Role::Tiles, id))?;
        Self::decode(id, &file, context.hardware.compute.device)
            .map_err(|error| refusal(format!("version {id} is no generator of tiles: {error}")))
    }

    fn decode(version: &str, file: &Bytes, device: Device) -> Result<Self> {
        let (_, header) = SafeTensors::read_metadata(file)?;
        let kinds = header.metadata().as_ref().and_then(|all| all.get("kinds"));
        let kinds: Vec<String> = serde_json::from_str(kinds.context("it names no kinds")?)?;
        let tensors = SafeTensors::deserialize(file)?;
        let read = |name: &str, shape: &[i64]| {
            let view = tensors.tensor(name)?;
            let size = shape.iter().product::<i64>() as usize * size_of::<f32>();
            let fits = view.dtype() == Dtype::F32 && view.data().len() == size;
            let data = fits
                .then(|| view.data())
                .context("a weight has another shape")?;
            Ok(Tensor::f_from_data_size(data, shape, Kind::Float)?.to(device))
        };
        let count = kinds.len() as i64;
        anyhow::ensure!(count >= 2, "it has fewer than two kinds");
        Ok(Self {
            generator: Mutex::new(Generator::new(count, &read)?),
            examples: Mutex::new(read(
                "examples",
                &[count, KEPT_EXAMPLES, DRAWN_SIDE, DRAWN_SIDE],
            )?),
            version: version.into(),
            kinds,
            device,
        })
    }

    /// A new tile of each of these kinds.
    pub fn draw(&self, kinds: &[i64], rng: &mut ChaCha8Rng) -> Tensor {
        let kinds = Tensor::from_slice(kinds).to(self.device);
        let codes = networks::codes(kinds.size()[0], rng).to(self.device);
        finish(&self.generator.lock().forward(&codes, &kinds), rng)
    }

    /// Tiles made of what the generator learnt from, with their kinds.
    pub fn examples(&self, rng: &mut ChaCha8Rng) -> (Tensor, Vec<i64>) {
        let all = self
            .examples
            .lock()
            .reshape([-1, 1, DRAWN_SIDE, DRAWN_SIDE]);
        let kinds = (0..all.size()[0]).map(|index| index / KEPT_EXAMPLES);
        (finish(&all, rng), kinds.collect())
    }
}

/// From -1 to 1 at the drawn size, to greys at the served size. Black and white are left unused, so
/// that the perturbation has room either way.
fn finish(drawn: &Tensor, rng: &mut ChaCha8Rng) -> Tensor {
    let mut each = |range: std::ops::Range<f32>| {
        let values = (0..drawn.size()[0]).map(|_| rng.random_range(range.clone()));
        let values = Tensor::from_slice(&values.collect::<Vec<_>>());
        values.view([-1, 1, 1, 1]).to(drawn.device())
    };
    let large = drawn.upsample_bicubic2d([SIDE, SIDE], false, None, None);
    large.clamp(-1.0, 1.0) * each(0.27..0.33) + each(0.46..0.54)
}
