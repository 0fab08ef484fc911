//! A small convolutional network that names the word or sound in each 40 ms, or says that there is
//! none. It finds the pieces by itself, so noise between them does not mislead it.

use std::f64::consts::PI;

use anyhow::Result;
use parking_lot::Mutex;
use rand::RngExt;
use tch::nn::{self, ModuleT, OptimizerConfig};
use tch::{Device, Kind, Reduction, Tensor};

use super::bands::band_levels;
use super::example::Example;
use crate::attack::interface::Judge;
use crate::attack::words::WordGrammar;

const BANDS: usize = 40;
const WIDTH: i64 = 64;
/// Input frames to an output frame.
const STRIDE: usize = 4;
const SAMPLES_PER_OUTPUT: usize = 160 * STRIDE;

const STEPS: u32 = 700;
const BATCH: usize = 32;
const CROP_OUTPUTS: i64 = 40;
const PEAK_RATE: f64 = 4e-3;
/// The label of a word's first and last fifth, which the loss passes over.
const UNSURE: i64 = -100;
/// The summed log-odds that a run of frames needs to count as a word.
const LEAST_EVIDENCE: f32 = 4.0;

pub fn train(examples: &[Example], grammar: &WordGrammar) -> Result<Box<dyn Judge>> {
    Ok(Box::new(Network::train(examples, grammar.clone())?))
}

struct Network {
    layers: Mutex<nn::SequentialT>,
    grammar: WordGrammar,
}

impl Network {
    fn train(examples: &[Example], grammar: WordGrammar) -> Result<Self> {
        let variables = nn::VarStore::new(Device::Cpu);
        let none = grammar.vocabulary.len() as i64;
        let layers = layers(&variables.root(), none + 1);
        let examples = examples.iter().map(|one| features_and_labels(one, none));
        let examples: Vec<(Tensor, Tensor)> = examples.collect();
        let mut optimiser = nn::AdamW::default().build(&variables, PEAK_RATE)?;
        let mut rng = rand::rng();
        for step in 0..STEPS {
            let crop = |_| {
                let (features, labels) = &examples[rng.random_range(0..examples.len())];
                let start = rng.random_range(0..=labels.size()[0] - CROP_OUTPUTS);
                let stride = STRIDE as i64;
                let features = features.narrow(1, start * stride, CROP_OUTPUTS * stride);
                (features, labels.narrow(0, start, CROP_OUTPUTS))
            };
            let (features, labels): (Vec<_>, Vec<_>) = (0..BATCH).map(crop).unzip();
            let features = Tensor::stack(&features, 0);
            let colour = Tensor::randn([BATCH as i64, BANDS as i64, 1], (Kind::Float, Device::Cpu));
            let logits = layers.forward_t(&(&features + features.sign() * colour * 0.1), true);
            let labels = Tensor::stack(&labels, 0);
            let loss =
                logits.cross_entropy_loss::<Tensor>(&labels, None, Reduction::Mean, UNSURE, 0.02);
            optimiser
                .set_lr(PEAK_RATE * (1.0 + (PI * f64::from(step) / f64::from(STEPS)).cos()) / 2.0);
            optimiser.backward_step(&loss);
        }
        Ok(Self {
            layers: Mutex::new(layers),
            grammar,
        })
    }

    /// For each run of frames that hold a word, the log-odds of each word against none.
    fn weigh(&self, wave: &[f32]) -> Result<Vec<Vec<f32>>> {
        let features = features(wave).unsqueeze(0);
        let logits = tch::no_grad(|| self.layers.lock().forward_t(&features, false));
        let frames = Vec::<Vec<f32>>::try_from(logits.get(0).log_softmax(0, None).tr())?;
        let none = self.grammar.vocabulary.len();
        let is_word = |frame: &Vec<f32>| frame[none].exp() < 0.5;
        let runs = frames.chunk_by(|a, b| is_word(a) == is_word(b));
        let weigh = |run: &[Vec<f32>]| {
            let odds = |word: usize| {
                run.iter()
                    .map(|frame| frame[word] - frame[none])
                    .sum::<f32>()
            };
            (0..none).map(|word| odds(word) - LEAST_EVIDENCE).collect()
        };
        Ok(runs.filter(|run| is_word(&run[0])).map(weigh).collect())
    }
}

impl Judge for Network {
    fn hear(&self, waves: &[&[f32]]) -> Result<Vec<String>> {
        let hear = |wave: &&[f32]| Ok(self.grammar.best(&self.weigh(wave)?).join("\n"));
        waves.iter().map(hear).collect()
    }
}

/// Each output frame sees about 1.3 s.
fn layers(path: &nn::Path, classes: i64) -> nn::SequentialT {
    let mut layers = nn::seq_t();
    let mut inputs = BANDS as i64;
    for (index, (stride, dilation)) in [(2, 1), (2, 1), (1, 1), (1, 2), (1, 4)]
        .into_iter()
        .enumerate()
    {
        let config = nn::ConvConfig {
            stride,
            dilation,
            padding: 2 * dilation,
            ..Default::default()
        };
        let path = path / index;
        layers = layers
            .add(nn::conv1d(&path / "conv", inputs, WIDTH, 5, config))
            .add(nn::batch_norm1d(&path / "norm", WIDTH, Default::default()))
            .add_fn(Tensor::relu);
        inputs = WIDTH;
    }
    layers.add(nn::conv1d(
        path / "head",
        WIDTH,
        classes,
        1,
        Default::default(),
    ))
}

/// `[BANDS, frames]`, padded to a whole number of outputs and to at least one crop.
fn features(wave: &[f32]) -> Tensor {
    let mut levels = band_levels::<BANDS>(wave);
    let frames = levels.len().next_multiple_of(STRIDE);
    levels.resize(frames.max(CROP_OUTPUTS as usize * STRIDE), [0.0; BANDS]);
    Tensor::from_slice(levels.as_flattened())
        .view([-1, BANDS as i64])
        .tr()
        / 5.0
}

fn features_and_labels(example: &Example, none: i64) -> (Tensor, Tensor) {
    let features = features(&example.wave);
    let mut labels = vec![none; features.size()[1] as usize / STRIDE];
    for (word, span) in &example.labels {
        let frames =
            span.start / SAMPLES_PER_OUTPUT..labels.len().min(span.end / SAMPLES_PER_OUTPUT + 1);
        let edge = frames.len() / 5;
        labels[frames.clone()].fill(UNSURE);
        labels[frames.start + edge..frames.end - edge].fill(*word as i64);
    }
    (features, Tensor::from_slice(&labels))
}
