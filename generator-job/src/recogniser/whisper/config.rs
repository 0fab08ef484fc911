use serde::Deserialize;

pub const LAYER_NORM_EPSILON: f64 = 1e-5;

#[derive(Deserialize)]
pub struct Config {
    pub d_model: i64,
    pub num_mel_bins: i64,
    pub vocab_size: i64,
    pub max_source_positions: i64,
    pub max_target_positions: i64,
    pub encoder_layers: usize,
    pub encoder_attention_heads: i64,
    pub encoder_ffn_dim: i64,
    pub decoder_layers: usize,
    pub decoder_attention_heads: i64,
    pub decoder_ffn_dim: i64,
}
