use serde::Deserialize;

/// PGD attacks the states after this many layers.
/// Retraining changes the same layers, and leaves the convolutions alone, as is usual for this family.
pub const ATTACKED_LAYERS: usize = 4;

#[derive(Deserialize)]
pub struct Config {
    pub conv_dim: Vec<i64>,
    pub conv_kernel: Vec<i64>,
    pub conv_stride: Vec<i64>,
    pub feat_extract_norm: String,
    pub do_stable_layer_norm: bool,
    pub hidden_size: i64,
    pub intermediate_size: i64,
    pub layer_norm_eps: f64,
    pub num_attention_heads: i64,
    pub num_conv_pos_embeddings: i64,
    pub num_conv_pos_embedding_groups: i64,
    pub num_hidden_layers: usize,
    pub pad_token_id: i64,
    pub vocab_size: i64,
}
