//! wav2vec 2.0 (Baevski and others, 2020) with a CTC head.

mod alphabet;
mod encoder;
mod features;

use anyhow::Result;
use serde::Deserialize;
use tch::{Kind, Reduction, Tensor};

use super::layers::Linear;
use super::padding::Lengths;
use super::weights::{Tuning, Weights};
use super::{Ctc, Recogniser};
use crate::compute::Compute;
use crate::failure::refusal;
use crate::models::ModelFiles;
use alphabet::Alphabet;
use encoder::Encoder;
use features::FeatureExtractor;

/// PGD attacks the states after this many layers.
/// Training changes the same layers, and leaves the convolutions alone, as is usual for this family.
const ATTACKED_LAYERS: usize = 4;
const MIDDLE_LAYERS: usize = 6;

/// Either side of a lone word. It also leaves room for the labels of the longest spelling.
const PIECE_SILENCE_SAMPLES: i64 = 2400;

#[derive(Deserialize)]
struct Config {
    conv_dim: Vec<i64>,
    conv_kernel: Vec<i64>,
    conv_stride: Vec<i64>,
    feat_extract_norm: String,
    do_stable_layer_norm: bool,
    hidden_size: i64,
    intermediate_size: i64,
    layer_norm_eps: f64,
    num_attention_heads: i64,
    num_conv_pos_embeddings: i64,
    num_conv_pos_embedding_groups: i64,
    num_hidden_layers: usize,
    pad_token_id: i64,
    vocab_size: i64,
}

pub struct Wav2Vec2 {
    feature_extractor: FeatureExtractor,
    encoder: Encoder,
    lm_head: Linear,
    alphabet: Alphabet,
}

impl Wav2Vec2 {
    pub fn load(files: &ModelFiles, tuning: &Tuning, compute: Compute) -> Result<Self> {
        #[derive(Deserialize)]
        struct Preprocessor {
            do_normalize: bool,
        }
        let config: Config = files.json("config.json")?;
        if config.feat_extract_norm != "group" || config.do_stable_layer_norm {
            return Err(refusal(
                "only wav2vec2 with feat_extract_norm \"group\" and without do_stable_layer_norm is \
                 supported, such as facebook/wav2vec2-base-960h",
            ));
        }
        let Preprocessor { do_normalize } = files.json("preprocessor_config.json")?;
        let alphabet = Alphabet::new(files.json("vocab.json")?, config.pad_token_id);
        Weights::read(files, tuning, compute, |weights| {
            let body = weights.at("wav2vec2");
            Ok(Self {
                feature_extractor: FeatureExtractor::load(&body, &config, do_normalize)?,
                encoder: Encoder::load(&body.at("encoder"), &config)?,
                lm_head: Linear::load(
                    &weights.at("lm_head"),
                    config.hidden_size,
                    config.vocab_size,
                )?,
                alphabet,
            })
        })
    }

    fn encode(&self, waves: &[Tensor], layers: usize) -> (Tensor, Lengths) {
        let (features, lengths) = self.feature_extractor.forward(waves);
        (self.encoder.forward(&features, &lengths, layers), lengths)
    }

    /// `[batch, frames, vocabulary]`.
    fn logits(&self, waves: &[Tensor]) -> (Tensor, Lengths) {
        let (states, lengths) = self.encode(waves, usize::MAX);
        (self.lm_head.forward(&states), lengths)
    }
}

impl Recogniser for Wav2Vec2 {
    fn states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        let (states, lengths) = self.encode(waves, ATTACKED_LAYERS);
        lengths.unstack(&states)
    }

    fn middle_states(&self, waves: &[Tensor]) -> Vec<Tensor> {
        let (states, lengths) = self.encode(waves, MIDDLE_LAYERS);
        lengths.unstack(&states)
    }

    fn transcribe(&self, waves: &[Tensor]) -> Vec<String> {
        let (logits, lengths) = self.logits(waves);
        let best = |row: &Tensor| Vec::<i64>::try_from(row.argmax(1, false)).unwrap_or_default();
        lengths
            .unstack(&logits)
            .iter()
            .map(|row| self.alphabet.text(best(row)))
            .collect()
    }

    /// By the likeliest spelling of each word, against writing nothing.
    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Vec<Vec<f32>> {
        let pad = |piece: &Tensor| piece.constant_pad_nd([PIECE_SILENCE_SAMPLES; 2]);
        let (logits, lengths) = self.logits(&pieces.iter().map(pad).collect::<Vec<_>>());
        let loss = |labels| self.loss_of(&logits, &lengths, &vec![labels; pieces.len()]);
        let nothing = loss(Vec::new());
        let weigh = |spellings: &Vec<String>| {
            let mut labels: Vec<_> = spellings.iter().map(|s| self.alphabet.words(s)).collect();
            labels.retain(|labels| !labels.is_empty());
            let odds = labels.into_iter().map(|labels| &nothing - loss(labels));
            odds.fold(nothing.full_like(-1e9), |best, odds| best.maximum(&odds))
        };
        let weights = Tensor::stack(&words.iter().map(weigh).collect::<Vec<_>>(), 1);
        Vec::try_from(weights).unwrap_or_default()
    }

    fn ctc(&self) -> Option<&dyn Ctc> {
        Some(self)
    }
}

impl Ctc for Wav2Vec2 {
    fn loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Tensor {
        let (logits, lengths) = self.logits(waves);
        let labels = transcripts.iter().map(|text| self.alphabet.labels(text));
        self.loss_of(&logits, &lengths, &labels.collect::<Vec<_>>())
    }
}

impl Wav2Vec2 {
    /// What goes into each layer, `[frames, width]`, and each frame's log-probability of each label.
    /// A break between words counts as a blank, since "any one" sounds like "anyone".
    pub fn layers_and_letters(&self, wave: &Tensor) -> (Vec<Tensor>, Tensor) {
        let (features, lengths) = self.feature_extractor.forward(&[wave.shallow_clone()]);
        let mut layers = Vec::new();
        let see = |states: &Tensor| layers.extend(lengths.unstack(states));
        let last = self.encoder.inspect(&features, &lengths, usize::MAX, see);
        let chances = lengths.unstack(&self.lm_head.forward(&last))[0].softmax(1, None);
        if let Some(word_break) = self.alphabet.word_break() {
            let mut blank = chances.select(1, self.alphabet.blank);
            blank += chances.select(1, word_break);
        }
        (layers, chances.log())
    }

    /// The labels of each word, and the blank.
    pub fn spell(&self, words: &[String]) -> (Vec<Vec<usize>>, usize) {
        let spell = |word: &String| {
            Vec::from_iter(self.alphabet.labels(word).iter().map(|id| *id as usize))
        };
        let words = words.iter().map(spell);
        let words = words.filter(|letters| !letters.is_empty());
        (words.collect(), self.alphabet.blank as usize)
    }

    fn loss_of(&self, logits: &Tensor, lengths: &Lengths, labels: &[Vec<i64>]) -> Tensor {
        let label_lengths: Vec<i64> = labels.iter().map(|row| row.len() as i64).collect();
        Tensor::ctc_loss(
            &logits.log_softmax(2, Kind::Float).transpose(0, 1),
            &Tensor::from_slice(&labels.concat()).to(logits.device()),
            &lengths.0,
            &label_lengths,
            self.alphabet.blank,
            Reduction::None,
            true,
        )
    }
}
