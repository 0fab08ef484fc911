//! wav2vec 2.0 (Baevski and others, 2020) with a CTC head.

mod config;
mod encoder;
mod features;

use anyhow::Result;
use serde::Deserialize;
use tch::{Kind, Reduction, Tensor};

use super::alphabet::Alphabet;
use super::layers::Linear;
use super::model::SpeechModel;
use super::padding::Lengths;
use super::probabilities::{Frames, Probabilities};
use super::weights::{Tuning, Weights};
use crate::compute::{Compute, fallible};
use crate::failure::refusal;
use crate::models::ModelFiles;
use config::{ATTACKED_LAYERS, Config};
use encoder::Encoder;
use features::FeatureExtractor;

const MIDDLE_LAYERS: usize = 6;

/// Either side of a lone word. It also leaves room for the labels of the longest spelling.
const PIECE_SILENCE_SAMPLES: i64 = 2400;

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
        let tunable_layers = tuning.layers.unwrap_or(ATTACKED_LAYERS);
        Weights::read(files, tuning, compute, |weights| {
            let body = weights.at("wav2vec2");
            let front_end = weights.at("wav2vec2").tunable(tuning.layers.is_some());
            Ok(Self {
                feature_extractor: FeatureExtractor::load(&front_end, &config, do_normalize)?,
                encoder: Encoder::load(&body.at("encoder"), &config, tunable_layers)?,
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

    fn states_after(&self, waves: &[Tensor], layers: usize) -> Result<Vec<Tensor>> {
        fallible(|| {
            let (states, lengths) = self.encode(waves, layers);
            Ok(lengths.unstack(&states))
        })
    }

    /// `[batch, frames, vocabulary]`.
    fn logits(&self, waves: &[Tensor]) -> (Tensor, Lengths) {
        let (states, lengths) = self.encode(waves, usize::MAX);
        (self.lm_head.forward(&states), lengths)
    }
}

impl SpeechModel for Wav2Vec2 {
    fn states(&self, waves: &[Tensor]) -> Result<Vec<Tensor>> {
        self.states_after(waves, ATTACKED_LAYERS)
    }

    fn middle_states(&self, waves: &[Tensor]) -> Result<Vec<Tensor>> {
        self.states_after(waves, MIDDLE_LAYERS)
    }

    fn probabilities(&self, wave: &Tensor) -> Result<Probabilities<'_>> {
        fallible(|| {
            let (logits, lengths) = self.logits(&[wave.shallow_clone()]);
            let frames = lengths.unstack(&logits)[0].log_softmax(1, None);
            Ok(Probabilities::Frames(Frames::new(frames, &self.alphabet)))
        })
    }

    fn transcribe(&self, waves: &[Tensor]) -> Result<Vec<String>> {
        fallible(|| {
            let (logits, lengths) = self.logits(waves);
            let text = |row: &Tensor| Ok(self.alphabet.text(row.argmax(1, false).try_into()?));
            lengths.unstack(&logits).iter().map(text).collect()
        })
    }

    /// By the likeliest spelling of each word, against writing nothing.
    fn weigh(&self, pieces: &[Tensor], words: &[Vec<String>]) -> Result<Vec<Vec<f32>>> {
        fallible(|| {
            let pad = |piece: &Tensor| piece.constant_pad_nd([PIECE_SILENCE_SAMPLES; 2]);
            let (logits, lengths) = self.logits(&pieces.iter().map(pad).collect::<Vec<_>>());
            let loss = |labels| self.loss_of(&logits, &lengths, &vec![labels; pieces.len()]);
            let nothing = loss(Vec::new());
            let weigh = |spellings: &Vec<String>| {
                let labels = spellings.iter().map(|one| self.alphabet.words(one));
                let labels = labels.filter(|labels| !labels.is_empty());
                let odds = labels.map(|labels| &nothing - loss(labels));
                odds.fold(nothing.full_like(-1e9), |best, odds| best.maximum(&odds))
            };
            let weights = Tensor::stack(&words.iter().map(weigh).collect::<Vec<_>>(), 1);
            Ok(Vec::try_from(weights)?)
        })
    }

    fn is_ctc(&self) -> bool {
        true
    }

    fn ctc_loss(&self, waves: &[Tensor], transcripts: &[&str]) -> Result<Tensor> {
        fallible(|| {
            let (logits, lengths) = self.logits(waves);
            let labels = transcripts.iter().map(|text| self.alphabet.labels(text));
            Ok(self.loss_of(&logits, &lengths, &labels.collect::<Vec<_>>()))
        })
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

    /// The CTC loss of `transcript`, and what goes into each layer, `[frames, width]`.
    pub(crate) fn loss_and_layers(&self, wave: &Tensor, transcript: &str) -> (Tensor, Vec<Tensor>) {
        let (features, lengths) = self.feature_extractor.forward(&[wave.shallow_clone()]);
        let mut layers = Vec::new();
        let see = |states: &Tensor| layers.extend(lengths.unstack(states));
        let last = self.encoder.inspect(&features, &lengths, usize::MAX, see);
        let labels = [self.alphabet.labels(transcript)];
        let loss = self.loss_of(&self.lm_head.forward(&last), &lengths, &labels);
        (loss.sum(None), layers)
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
