//! Reads weights from a safetensors file. No other format is loaded, since pickles run code.

use std::cell::RefCell;
use std::fs::File;
use std::ops::Deref;

use anyhow::Result;
use memmap2::Mmap;
use safetensors::{Dtype, SafeTensors};
use tch::{Kind, Tensor};

use crate::compute::Compute;
use crate::failure::refusal;
use crate::models::ModelFiles;

/// A tensor that is only ever read, and so can serve every worker thread at once.
pub struct Frozen(Tensor);

// SAFETY: libtorch allows concurrent reads of a tensor. Autograd never writes to this one, and it is
// never handed out mutably. Training does write to it, through a `TrainableModel`, which is not `Sync`.
unsafe impl Sync for Frozen {}

impl From<Tensor> for Frozen {
    fn from(tensor: Tensor) -> Self {
        Self(tensor.detach())
    }
}

impl Deref for Frozen {
    type Target = Tensor;

    fn deref(&self) -> &Tensor {
        &self.0
    }
}

/// A tensor of the model that training may change.
pub struct Parameter {
    pub tensor: Tensor,
    /// Views of it under the names, and in the shapes, that the base model's file has.
    pub as_stored: Vec<(String, Tensor)>,
}

#[derive(Default)]
pub struct Tuning<'a> {
    /// A safetensors file whose weights replace the base model's of the same names.
    pub weights: Option<&'a [u8]>,
    /// If set, wav2vec2's front end is trained, and that many of its first layers. Otherwise only the
    /// layers that a perturbation attacks are.
    pub layers: Option<usize>,
    /// Filled as the model is built.
    pub parameters: RefCell<Vec<Parameter>>,
}

/// The weights under one path, such as `model.encoder`.
pub struct Weights<'a> {
    file: &'a SafeTensors<'a>,
    tuned: Option<&'a SafeTensors<'a>>,
    parameters: &'a RefCell<Vec<Parameter>>,
    is_tunable: bool,
    path: String,
    pub compute: Compute,
}

impl Weights<'_> {
    /// Calls `build` with the root of the model's weights.
    pub fn read<T>(
        files: &ModelFiles,
        tuning: &Tuning,
        compute: Compute,
        build: impl FnOnce(&Weights) -> Result<T>,
    ) -> Result<T> {
        let file = File::open(files.require("model.safetensors")?)?;
        // SAFETY: the cache replaces files by renaming, so a mapped file does not change.
        let bytes = unsafe { Mmap::map(&file)? };
        let file = SafeTensors::deserialize(&bytes)
            .map_err(|error| refusal(format!("model.safetensors is damaged: {error}")))?;
        let tuned = (tuning.weights.map(SafeTensors::deserialize).transpose())
            .map_err(|error| refusal(format!("its tuned weights are not safetensors: {error}")))?;
        let path = String::new();
        build(&Weights {
            file: &file,
            tuned: tuned.as_ref(),
            parameters: &tuning.parameters,
            is_tunable: false,
            path,
            compute,
        })
    }

    pub fn at(&self, name: impl std::fmt::Display) -> Self {
        Self {
            path: format!("{}{name}.", self.path),
            ..*self
        }
    }

    /// Whether training changes the layers that are loaded from here down.
    pub fn tunable(self, is_tunable: bool) -> Self {
        Self { is_tunable, ..self }
    }

    pub fn name(&self, name: &str) -> String {
        format!("{}{name}", self.path)
    }

    pub fn has(&self, name: &str) -> bool {
        self.file.tensor(&self.name(name)).is_ok()
    }

    /// In the model's precision.
    pub fn get(&self, name: &str, shape: &[i64]) -> Result<Frozen> {
        Ok(self.freeze(self.float(name, shape)?, |whole| {
            vec![(self.name(name), whole)]
        }))
    }

    /// In 32 bits, for weights that are combined before use.
    pub fn float(&self, name: &str, shape: &[i64]) -> Result<Tensor> {
        let name = self.name(name);
        let bad = |problem: String| refusal(format!("the weight {name} {problem}"));
        let view = (self.tuned.into_iter().chain([self.file]))
            .find_map(|file| file.tensor(&name).ok())
            .ok_or_else(|| bad("is missing".into()))?;
        if !view
            .shape()
            .iter()
            .map(|&size| size as i64)
            .eq(shape.iter().copied())
        {
            return Err(bad(format!(
                "has shape {:?}, and config.json implies {shape:?}",
                view.shape()
            )));
        }
        let kind = match view.dtype() {
            Dtype::F32 => Kind::Float,
            Dtype::F16 => Kind::Half,
            Dtype::BF16 => Kind::BFloat16,
            other => return Err(bad(format!("has the unsupported type {other:?}"))),
        };
        let stored = Tensor::f_from_data_size(view.data(), shape, kind)?;
        Ok(stored
            .f_to_device(self.compute.device)?
            .f_to_kind(Kind::Float)?)
    }

    /// `as_stored` gives views of the tensor that undo any change of layout.
    pub fn freeze(
        &self,
        tensor: Tensor,
        as_stored: impl FnOnce(Tensor) -> Vec<(String, Tensor)>,
    ) -> Frozen {
        self.freeze_as_it_is(tensor.to_kind(self.compute.kind), as_stored)
    }

    /// As `freeze`, for a tensor that keeps its own precision.
    pub fn freeze_as_it_is(
        &self,
        tensor: Tensor,
        as_stored: impl FnOnce(Tensor) -> Vec<(String, Tensor)>,
    ) -> Frozen {
        let frozen = Frozen::from(tensor);
        if self.is_tunable {
            self.parameters.borrow_mut().push(Parameter {
                tensor: frozen.shallow_clone(),
                as_stored: as_stored(frozen.detach()),
            });
        }
        frozen
    }
}
