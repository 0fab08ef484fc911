//! Numbers on their way from one run of a graph to the next.

use anyhow::{Context, Result, ensure};
use ort::session::SessionOutputs;
use ort::value::TensorRef;

/// Its first dimension counts the rows, and no dimension is empty.
pub struct Array {
    pub shape: Vec<i64>,
    pub values: Vec<f32>,
}

impl Array {
    pub fn output(outputs: &SessionOutputs, name: &str, dimensions: usize) -> Result<Self> {
        let output = outputs.get(name);
        let output = output.with_context(|| format!("it has no output {name}"))?;
        let (shape, values) = output.try_extract_tensor::<f32>()?;
        ensure!(
            shape.len() == dimensions && !values.is_empty(),
            "its output {name} has the shape {shape}"
        );
        Ok(Self {
            shape: shape.to_vec(),
            values: values.to_vec(),
        })
    }

    pub fn input(&self) -> Result<TensorRef<'_, f32>> {
        let view = (self.shape.clone(), &self.values[..]);
        Ok(TensorRef::from_array_view(view)?)
    }

    /// These rows, in this order.
    pub fn select(&self, rows: &[usize]) -> Result<Self> {
        let width = self.values.len() / self.shape[0] as usize;
        let all: Vec<&[f32]> = self.values.chunks(width).collect();
        let chosen: Option<Vec<&[f32]>> = rows.iter().map(|row| all.get(*row).copied()).collect();
        Ok(Self {
            shape: [&[rows.len() as i64], &self.shape[1..]].concat(),
            values: chosen.context("a cache has too few rows")?.concat(),
        })
    }
}
