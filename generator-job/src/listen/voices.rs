//! Tells a person's voice from a synthesiser's, and its file in the store.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tch::Tensor;

use crate::recogniser::head::Head;

const DECAY: f64 = 0.3;
const FOLDS: usize = 5;
/// The share of people, among speakers that it has not met, who are to score under 0.5. Left to
/// itself the boundary would sit far from people, and any new synthesiser would fall inside it.
const PEOPLE_REFUSED: f64 = 0.05;

#[derive(Clone)]
pub struct Sample {
    pub voice: Vec<f32>,
    pub is_human: bool,
    /// Samples of one speaker are held out together.
    pub speaker: String,
}

#[derive(Serialize, Deserialize)]
pub struct Voices {
    weights: Vec<f32>,
    bias: f32,
}

impl Voices {
    /// Returns it with each sample's score from a model that had not met its speaker.
    pub fn fit(samples: &[Sample]) -> Result<(Self, Vec<f64>)> {
        let folds = folds(samples);
        let mut margins = vec![0.0; samples.len()];
        for fold in 0..FOLDS {
            let others = samples.iter().zip(&folds).filter(|(_, own)| **own != fold);
            let model = Self::separate(others.map(|(sample, _)| sample))?;
            for at in (0..samples.len()).filter(|at| folds[*at] == fold) {
                margins[at] = model.margin(&samples[at].voice);
            }
        }
        let of_people = samples
            .iter()
            .zip(&margins)
            .filter(|(sample, _)| sample.is_human);
        let mut of_people: Vec<f32> = of_people.map(|(_, margin)| *margin).collect();
        of_people.sort_by(f32::total_cmp);
        let boundary = of_people[(of_people.len() as f64 * PEOPLE_REFUSED) as usize];
        let mut model = Self::separate(samples.iter())?;
        model.bias -= boundary;
        Ok((
            model,
            margins
                .iter()
                .map(|margin| chance(margin - boundary))
                .collect(),
        ))
    }

    fn separate<'a>(samples: impl Iterator<Item = &'a Sample>) -> Result<Self> {
        let (voices, labels): (Vec<&Vec<f32>>, Vec<i64>) = samples
            .map(|sample| (&sample.voice, i64::from(sample.is_human)))
            .unzip();
        ensure!(
            labels.contains(&0) && labels.contains(&1),
            "both kinds of speech are needed"
        );
        let head = Head::fit(&Tensor::from_slice2(&voices), &labels, 2, DECAY);
        let for_people = |both: &Tensor| both.select(-1, 1) - both.select(-1, 0);
        Ok(Self {
            weights: Vec::try_from(for_people(&head.weight))?,
            bias: f32::try_from(for_people(&head.bias))?,
        })
    }

    fn margin(&self, voice: &[f32]) -> f32 {
        self.bias
            + self
                .weights
                .iter()
                .zip(voice)
                .map(|(a, b)| a * b)
                .sum::<f32>()
    }

    /// From 0, for a synthesiser, to 1.
    pub fn score(&self, voice: &[f32]) -> f64 {
        chance(self.margin(voice))
    }

    pub fn to_file(&self) -> Result<Bytes> {
        Ok(serde_json::to_vec(self)?.into())
    }

    pub fn from_file(file: &[u8]) -> Result<Self> {
        Ok(serde_json::from_slice(file)?)
    }
}

fn chance(margin: f32) -> f64 {
    1.0 / (1.0 + f64::from(-margin).exp())
}

/// By speaker, or by sample for a class that has too few speakers.
fn folds(samples: &[Sample]) -> Vec<usize> {
    let speakers = [false, true].map(|is_human| {
        let own = samples.iter().filter(|sample| sample.is_human == is_human);
        BTreeSet::from_iter(own.map(|sample| &sample.speaker))
    });
    let fold = |(at, sample): (usize, &Sample)| {
        let speakers = &speakers[usize::from(sample.is_human)];
        let place = speakers.iter().position(|name| **name == sample.speaker);
        place.filter(|_| speakers.len() >= FOLDS).unwrap_or(at) % FOLDS
    };
    samples.iter().enumerate().map(fold).collect()
}
