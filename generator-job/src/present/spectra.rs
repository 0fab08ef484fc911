//! The spectrograms that a page may show.
//!
//! A spectrogram can be turned back into speech, so live clips are only shown without time order.

use captchapool_audio::{spectrogram, to_f32};

use crate::clip::LabelledClip;

/// So that no column is the spectrum of one moment.
const MIN_FRAMES_A_COLUMN: usize = 8;
const MAX_COLUMNS: usize = 64;

/// A clip at 16 kHz, and the speech that it was made from.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub served: &'a [i16],
    /// Batches without stored sources give none.
    pub clean: Option<&'a [i16]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Clean,
    Served,
    Perturbation,
}

pub struct Panel {
    pub signal: Signal,
    /// Linear power, by column and then by frequency.
    pub columns: Vec<Vec<f32>>,
}

/// Panels whose columns run from the quietest frames to the loudest.
pub struct ByLoudness {
    pub clips: usize,
    pub frames_a_column: usize,
    pub panels: Vec<Panel>,
}

impl<'a> Pair<'a> {
    /// `None` if its audio is not what was perturbed.
    pub fn of(clip: &'a LabelledClip) -> Option<Self> {
        clip.has_perturbed_audio().then(|| Self {
            served: &clip.served,
            clean: clip.clean.as_deref(),
        })
    }

    /// A source of another length is not aligned with the clip, so their difference means nothing.
    fn source(&self) -> Option<&[i16]> {
        self.clean.filter(|clean| clean.len() == self.served.len())
    }
}

/// Gives away what the clip says: only for one that will never be served again.
pub fn in_time_order(pair: &Pair) -> Vec<Panel> {
    let panel = |signal, waveform: &[f32]| Panel {
        signal,
        columns: spectrogram(waveform),
    };
    let served = to_f32(pair.served);
    let Some(clean) = pair.source().map(to_f32) else {
        return vec![panel(Signal::Served, &served)];
    };
    let added: Vec<f32> = served.iter().zip(&clean).map(|(a, b)| a - b).collect();
    vec![
        panel(Signal::Clean, &clean),
        panel(Signal::Served, &served),
        panel(Signal::Perturbation, &added),
    ]
}

/// `None` if there are too few frames to fill a column.
pub fn by_loudness(sample: &[Pair]) -> Option<ByLoudness> {
    // Panels can only be compared if they are of the same clips.
    let has_sources = sample.iter().any(|pair| pair.source().is_some());
    let sample: Vec<&Pair> = (sample.iter())
        .filter(|pair| pair.source().is_some() == has_sources)
        .collect();

    // Ranking first costs a second transform, and saves holding every frame of a large sample.
    let ranks = loudness_ranks(&sample);
    let columns = (ranks.len() / MIN_FRAMES_A_COLUMN).min(MAX_COLUMNS);
    if columns == 0 {
        return None;
    }
    let column_of = |rank: &usize| rank * columns / ranks.len();
    let column_of_frame: Vec<usize> = ranks.iter().map(column_of).collect();
    let mut frames_in = vec![0_usize; columns];
    for &column in &column_of_frame {
        frames_in[column] += 1;
    }

    let mut means: Vec<Panel> = Vec::new();
    let mut first_frame = 0;
    for pair in &sample {
        let panels = in_time_order(pair);
        if means.is_empty() {
            means.extend(panels.iter().map(|panel| Panel {
                signal: panel.signal,
                columns: vec![Vec::new(); columns],
            }));
        }
        for (mean, panel) in means.iter_mut().zip(&panels) {
            for (frame, &column) in panel.columns.iter().zip(&column_of_frame[first_frame..]) {
                add_share(&mut mean.columns[column], frame, frames_in[column]);
            }
        }
        first_frame += panels[0].columns.len();
    }
    Some(ByLoudness {
        clips: sample.len(),
        frames_a_column: ranks.len() / columns,
        panels: means,
    })
}

/// For each served frame, clip after clip, how many frames of the sample are quieter.
fn loudness_ranks(sample: &[&Pair]) -> Vec<usize> {
    let loudness: Vec<f32> = (sample.iter())
        .flat_map(|pair| spectrogram(&to_f32(pair.served)))
        .map(|frame| frame.iter().sum())
        .collect();
    let mut order: Vec<usize> = (0..loudness.len()).collect();
    order.sort_by(|&a, &b| loudness[a].total_cmp(&loudness[b]));
    let mut ranks = vec![0; order.len()];
    for (rank, frame) in order.into_iter().enumerate() {
        ranks[frame] = rank;
    }
    ranks
}

fn add_share(mean: &mut Vec<f32>, frame: &[f32], frames: usize) {
    mean.resize(frame.len(), 0.0);
    for (mean, power) in mean.iter_mut().zip(frame) {
        *mean += power / frames as f32;
    }
}
