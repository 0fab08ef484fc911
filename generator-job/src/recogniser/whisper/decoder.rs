use anyhow::Result;
use tch::{Kind, Tensor};

use super::config::{Config, LAYER_NORM_EPSILON};
use super::vocabulary::Vocabulary;
use crate::recogniser::attention::{CrossAttention, Memory, SelfAttention};
use crate::recogniser::layers::{FeedForward, LayerNorm};
use crate::recogniser::padding::Lengths;
use crate::recogniser::weights::{Frozen, Weights};

pub struct Decoder {
    embed_tokens: Frozen,
    embed_positions: Frozen,
    layers: Vec<Layer>,
    layer_norm: LayerNorm,
}

/// What a layer keeps from one token to the next.
pub struct Cache {
    audio: Memory,
    mask: Option<Tensor>,
    past: Option<Memory>,
}

impl Cache {
    /// Keeps these rows, in this order. All the rows must be of one wave.
    pub fn select(&mut self, rows: &Tensor) {
        self.past = self.past.as_ref().map(|past| past.select(rows));
    }

    pub fn forget_tokens(&mut self) {
        self.past = None;
    }
}

impl Decoder {
    pub fn load(weights: &Weights, config: &Config) -> Result<Self> {
        let width = config.d_model;
        let layer = |index| Layer::load(&weights.at("layers").at(index), config);
        Ok(Self {
            embed_tokens: weights.get("embed_tokens.weight", &[config.vocab_size, width])?,
            embed_positions: weights.get(
                "embed_positions.weight",
                &[config.max_target_positions, width],
            )?,
            layers: (0..config.decoder_layers)
                .map(layer)
                .collect::<Result<_>>()?,
            layer_norm: LayerNorm::load(&weights.at("layer_norm"), width, LAYER_NORM_EPSILON)?,
        })
    }

    /// The likeliest token at each step, until each row ends or has used its budget of tokens.
    pub fn greedy(
        &self,
        states: &Tensor,
        vocabulary: &Vocabulary,
        budgets: &[usize],
    ) -> Vec<Vec<i64>> {
        let ids = |ids: &[i64]| Tensor::from_slice(ids).to(states.device());
        let mut caches = self.caches(states, None);
        let mut input = ids(&vocabulary.prompt).repeat([budgets.len() as i64, 1]);
        let mut rows = vec![Vec::new(); budgets.len()];
        let mut open = vec![true; budgets.len()];
        let mut position = 0;
        while open.contains(&true) && position + input.size()[1] < self.positions() {
            let logits = self.allowed_logits(&input, position, vocabulary, &mut caches);
            position += input.size()[1];
            input = logits.argmax(1, true);
            for (index, row) in rows.iter_mut().enumerate() {
                let token = input.int64_value(&[index as i64, 0]);
                open[index] &= token != vocabulary.end && row.len() < budgets[index];
                row.extend(open[index].then_some(token));
            }
        }
        rows
    }

    /// `[batch, vocabulary]`: the chance of each token to come first. None is suppressed, since
    /// brackets and notes are how the model says that it hears no speech.
    pub fn first_token(
        &self,
        states: &Tensor,
        lengths: &Lengths,
        vocabulary: &Vocabulary,
    ) -> Tensor {
        let prompt = Tensor::from_slice(&vocabulary.prompt).to(states.device());
        let prompt = prompt.repeat([states.size()[0], 1]);
        let mut caches = self.caches(states, lengths.attention_mask(states).as_ref());
        self.next_logits(&prompt, 0, &mut caches).softmax(1, None)
    }

    /// How many tokens it can hold, with the prompt.
    pub fn positions(&self) -> i64 {
        self.embed_positions.size()[0]
    }

    /// `[batch, vocabulary]`, with minus infinity for each token that may not follow `tokens`.
    pub fn allowed_logits(
        &self,
        tokens: &Tensor,
        position: i64,
        vocabulary: &Vocabulary,
        caches: &mut [Cache],
    ) -> Tensor {
        let suppressed = Tensor::from_slice(&vocabulary.suppressed(position == 0));
        let logits = self.next_logits(tokens, position, caches);
        logits.index_fill(1, &suppressed.to(logits.device()), f64::NEG_INFINITY)
    }

    pub fn caches(&self, states: &Tensor, mask: Option<&Tensor>) -> Vec<Cache> {
        let cache = |layer: &Layer| Cache {
            audio: layer.encoder_attn.remember(states),
            mask: mask.map(Tensor::shallow_clone),
            past: None,
        };
        self.layers.iter().map(cache).collect()
    }

    /// `[batch, tokens]` to `[batch, vocabulary]`.
    fn next_logits(&self, tokens: &Tensor, position: i64, caches: &mut [Cache]) -> Tensor {
        let mut x = Tensor::embedding(&self.embed_tokens, tokens, -1, false, false)
            + self.embed_positions.narrow(0, position, tokens.size()[1]);
        for (layer, cache) in self.layers.iter().zip(caches) {
            x = layer.forward(&x, cache);
        }
        let last = self.layer_norm.forward(&x.select(1, -1));
        last.linear::<Tensor>(&self.embed_tokens, None)
            .to_kind(Kind::Float)
    }
}

struct Layer {
    self_attn_layer_norm: LayerNorm,
    self_attn: SelfAttention,
    encoder_attn_layer_norm: LayerNorm,
    encoder_attn: CrossAttention,
    final_layer_norm: LayerNorm,
    feed_forward: FeedForward,
}

impl Layer {
    fn load(weights: &Weights, config: &Config) -> Result<Self> {
        let (width, heads) = (config.d_model, config.decoder_attention_heads);
        let norm = |name| LayerNorm::load(&weights.at(name), width, LAYER_NORM_EPSILON);
        Ok(Self {
            self_attn_layer_norm: norm("self_attn_layer_norm")?,
            self_attn: SelfAttention::load(&weights.at("self_attn"), width, heads)?,
            encoder_attn_layer_norm: norm("encoder_attn_layer_norm")?,
            encoder_attn: CrossAttention::load(&weights.at("encoder_attn"), width, heads)?,
            final_layer_norm: norm("final_layer_norm")?,
            feed_forward: FeedForward::load(
                &weights.at("fc1"),
                &weights.at("fc2"),
                width,
                config.decoder_ffn_dim,
            )?,
        })
    }

    fn forward(&self, x: &Tensor, cache: &mut Cache) -> Tensor {
        let x = x + self
            .self_attn
            .forward_causal(&self.self_attn_layer_norm.forward(x), &mut cache.past);
        let x = &x
            + self.encoder_attn.forward(
                &self.encoder_attn_layer_norm.forward(&x),
                &cache.audio,
                cache.mask.as_ref(),
            );
        &x + self
            .feed_forward
            .forward(&self.final_layer_norm.forward(&x))
    }
}
