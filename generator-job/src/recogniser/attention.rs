use anyhow::Result;
use tch::{Device, Tensor};

use super::layers::Linear;
use super::weights::Weights;
use crate::failure::refusal;

/// Keys and values, each `[batch, heads, frames, width / heads]`.
pub struct Memory {
    keys: Tensor,
    values: Tensor,
}

impl Memory {
    pub fn select(&self, rows: &Tensor) -> Self {
        Self {
            keys: self.keys.index_select(0, rows),
            values: self.values.index_select(0, rows),
        }
    }
}

pub struct SelfAttention {
    qkv_proj: Linear,
    out_proj: Linear,
    heads: i64,
}

impl SelfAttention {
    pub fn load(weights: &Weights, width: i64, heads: i64) -> Result<Self> {
        let parts = [
            &weights.at("q_proj"),
            &weights.at("k_proj"),
            &weights.at("v_proj"),
        ];
        if heads < 1 || width % heads != 0 {
            return Err(refusal(format!(
                "a width of {width} does not divide into {heads} heads"
            )));
        }
        Ok(Self {
            qkv_proj: Linear::stacked(weights, &parts, width, width)?,
            out_proj: Linear::load(&weights.at("out_proj"), width, width)?,
            heads,
        })
    }

    /// `mask` is added to the scores.
    pub fn forward(&self, x: &Tensor, mask: Option<&Tensor>) -> Tensor {
        let (queries, memory) = self.project(x);
        self.out_proj
            .forward(&attend(&queries, &memory, mask, false))
    }

    /// Causal attention for decoding. After the first call `x` must be one token long.
    pub fn forward_causal(&self, x: &Tensor, past: &mut Option<Memory>) -> Tensor {
        let (queries, mut memory) = self.project(x);
        if let Some(past) = past {
            memory.keys = Tensor::cat(&[&past.keys, &memory.keys], 2);
            memory.values = Tensor::cat(&[&past.values, &memory.values], 2);
        }
        let mixed = attend(&queries, &memory, None, past.is_none());
        *past = Some(memory);
        self.out_proj.forward(&mixed)
    }

    fn project(&self, x: &Tensor) -> (Tensor, Memory) {
        let parts = self.qkv_proj.forward(x).chunk(3, -1);
        let [queries, keys, values] = [0, 1, 2].map(|part| split_heads(&parts[part], self.heads));
        (queries, Memory { keys, values })
    }
}

pub struct CrossAttention {
    q_proj: Linear,
    k_proj: Linear,
    v_proj: Linear,
    out_proj: Linear,
    heads: i64,
}

impl CrossAttention {
    pub fn load(weights: &Weights, width: i64, heads: i64) -> Result<Self> {
        let linear = |name| Linear::load(&weights.at(name), width, width);
        Ok(Self {
            q_proj: linear("q_proj")?,
            k_proj: linear("k_proj")?,
            v_proj: linear("v_proj")?,
            out_proj: linear("out_proj")?,
            heads,
        })
    }

    pub fn remember(&self, states: &Tensor) -> Memory {
        Memory {
            keys: split_heads(&self.k_proj.forward(states), self.heads).contiguous(),
            values: split_heads(&self.v_proj.forward(states), self.heads).contiguous(),
        }
    }

    /// `memory` has a row for each of `x`, or one row that they all share.
    pub fn forward(&self, x: &Tensor, memory: &Memory, mask: Option<&Tensor>) -> Tensor {
        // Rows that share a memory go in as one row of queries, or it would be copied for each.
        let rows = x.reshape([memory.keys.size()[0], -1, x.size()[2]]);
        let queries = split_heads(&self.q_proj.forward(&rows), self.heads);
        let mixed = attend(&queries, memory, mask, false);
        self.out_proj.forward(&mixed).reshape_as(x)
    }
}

fn split_heads(x: &Tensor, heads: i64) -> Tensor {
    x.unflatten(-1, [heads, -1]).transpose(1, 2)
}

fn attend(queries: &Tensor, memory: &Memory, mask: Option<&Tensor>, causal: bool) -> Tensor {
    let Memory { keys, values } = memory;
    // On a CPU the fused kernel is several times slower than plain products in the backward pass,
    // and for the single query of a decoding step.
    let is_slow_when_fused = queries.requires_grad() || queries.size()[2] == 1;
    let mixed = if is_slow_when_fused && queries.device() == Device::Cpu && !causal {
        let scale = (queries.size()[3] as f64).powf(-0.5);
        let mut scores = (queries * scale).matmul(&keys.transpose(2, 3));
        if let Some(mask) = mask {
            scores += mask;
        }
        scores.softmax(-1, None).matmul(values)
    } else {
        Tensor::scaled_dot_product_attention(queries, keys, values, mask, 0.0, causal, None, false)
    };
    mixed.transpose(1, 2).flatten(2, 3)
}
