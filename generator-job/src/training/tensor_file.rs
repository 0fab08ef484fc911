use std::collections::HashMap;

use anyhow::Result;
use bytes::Bytes;
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use tch::{Device, Tensor};

use crate::recogniser::weights::Parameter;

/// Under the names that the base model's file has.
pub fn of_parameters(parameters: &[Parameter]) -> Result<Bytes> {
    let weights = parameters.iter().flat_map(|parameter| &parameter.as_stored);
    encode(weights.map(|(name, tensor)| (name.clone(), tensor)), None)
}

/// The tensors of `new`, and those of `old` that it lacks.
pub fn overlay(old: &[u8], new: &[u8]) -> Result<Bytes> {
    let (old, new) = (
        SafeTensors::deserialize(old)?,
        SafeTensors::deserialize(new)?,
    );
    let tensors: HashMap<String, TensorView> =
        old.tensors().into_iter().chain(new.tensors()).collect();
    Ok(safetensors::serialize(tensors, None)?.into())
}

/// Named `Float` tensors as a safetensors file.
pub fn encode<'a>(
    tensors: impl Iterator<Item = (String, &'a Tensor)>,
    metadata: Option<HashMap<String, String>>,
) -> Result<Bytes> {
    let mut raw = Vec::new();
    for (name, tensor) in tensors {
        let shape: Vec<usize> = tensor.size().iter().map(|&size| size as usize).collect();
        let mut data = vec![0; tensor.numel() * size_of::<f32>()];
        (tensor.to(Device::Cpu).contiguous()).f_copy_data_u8(&mut data, tensor.numel())?;
        raw.push((name, shape, data));
    }
    let mut views = Vec::new();
    for (name, shape, data) in &raw {
        views.push((name, TensorView::new(Dtype::F32, shape.clone(), data)?));
    }
    Ok(safetensors::serialize(views, metadata)?.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overlay_keeps_what_was_not_trained_again() {
        let file = |tensors: &[(&str, f32)]| {
            let tensors = Vec::from_iter(
                tensors
                    .iter()
                    .map(|(name, value)| (name, Tensor::from_slice(&[*value]))),
            );
            encode(
                tensors
                    .iter()
                    .map(|(name, tensor)| (name.to_string(), tensor)),
                None,
            )
            .unwrap()
        };
        let merged = overlay(&file(&[("a", 1.0), ("b", 2.0)]), &file(&[("b", 3.0)]));
        assert_eq!(merged.unwrap(), file(&[("a", 1.0), ("b", 3.0)]));
    }
}
