//! A recogniser for tests of what happens around one. It is wav2vec2 with every layer narrowed, so
//! it runs the same code at a small part of the cost, and hears nothing.

use std::fs;
use std::path::Path;

use safetensors::SafeTensors;
use safetensors::tensor::TensorView;
use serde_json::{Value, json};

use crate::{in_cache, merge};

const MODEL: &str = "models/facebook/wav2vec2-base-960h/22aad52d435eb6dbaf354bdad9b0da84ce7d6156";

const HIDDEN: usize = 48;
const INTERMEDIATE: usize = 64;
const CHANNELS: usize = 16;
const POSITION_GROUPS: usize = 16;

/// Writes its files in `folder`, which a manifest can then name as a model.
pub fn write_miniature(folder: &Path) {
    let read = |file: &str| fs::read(in_cache(MODEL).join(file)).expect("run `make models`");
    let write =
        |file: &str, body: &[u8]| fs::write(folder.join(file), body).expect("it is written");
    fs::create_dir_all(folder).expect("the folder is writable");
    for file in ["preprocessor_config.json", "vocab.json"] {
        write(file, &read(file));
    }
    let mut config: Value = serde_json::from_slice(&read("config.json")).expect("it is JSON");
    let sizes = json!({"hidden_size": HIDDEN, "intermediate_size": INTERMEDIATE, "conv_dim": vec![CHANNELS; 7]});
    merge(&mut config, sizes);
    write("config.json", config.to_string().as_bytes());

    let file = read("model.safetensors");
    let weights = SafeTensors::deserialize(&file).expect("they are weights");
    let weights = weights
        .iter()
        .map(|(name, tensor)| (name, narrowed(&tensor)));
    let file = safetensors::serialize(weights, None).expect("they are encoded");
    write("model.safetensors", &file);
}

fn narrowed<'a>(tensor: &TensorView<'a>) -> TensorView<'a> {
    let narrow = |size: &usize| match size {
        768 => HIDDEN,
        3072 => INTERMEDIATE,
        512 => CHANNELS,
        48 => HIDDEN / POSITION_GROUPS,
        other => *other,
    };
    let shape = Vec::from_iter(tensor.shape().iter().map(narrow));
    let bytes = shape.iter().product::<usize>() * tensor.dtype().bitsize() / 8;
    TensorView::new(tensor.dtype(), shape, &tensor.data()[..bytes]).expect("the sizes agree")
}
