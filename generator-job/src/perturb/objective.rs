use anyhow::Result;
use captchapool_crds::spec::Loss;
use tch::{Kind, Tensor};

use crate::failure::refusal;
use crate::recogniser::SpeechModel;

/// How badly one target does on a batch. The perturbation raises it.
pub enum Objective<'a> {
    Encoder {
        target: &'a dyn SpeechModel,
        clean_states: Vec<Tensor>,
    },
    Ctc {
        target: &'a dyn SpeechModel,
        transcripts: &'a [&'a str],
    },
}

impl<'a> Objective<'a> {
    pub fn new(
        loss: Loss,
        target: &'a dyn SpeechModel,
        clean: &[Tensor],
        transcripts: &'a [&'a str],
    ) -> Result<Self> {
        match loss {
            Loss::Encoder => {
                let clean_states = target.states(clean)?;
                Ok(Self::Encoder {
                    target,
                    clean_states,
                })
            }
            Loss::Ctc if target.is_ctc() => Ok(Self::Ctc {
                target,
                transcripts,
            }),
            Loss::Ctc => Err(refusal(
                "spec.perturbation.loss: CTC needs every target to be a wav2vec2 model; use Encoder \
                 with Whisper",
            )),
        }
    }

    /// Summed over the batch, so that each clip's gradient is its own.
    pub fn value(&self, waves: &[Tensor]) -> Result<Tensor> {
        match self {
            Self::Ctc {
                target,
                transcripts,
            } => Ok(target.ctc_loss(waves, transcripts)?.sum(None)),
            Self::Encoder {
                target,
                clean_states,
            } => {
                let similarity = |(states, clean): (&Tensor, &Tensor)| {
                    let clean = stretch(clean, states.size()[0]);
                    Tensor::cosine_similarity(states, &clean, 1, 1e-8).mean(None)
                };
                let states = target.states(waves)?;
                let similarities: Vec<Tensor> =
                    states.iter().zip(clean_states).map(similarity).collect();
                Ok(-Tensor::stack(&similarities, 0).sum(None))
            }
        }
    }
}

/// Interpolates `[frames, width]` to a new number of frames, after a delay or a change of speed.
fn stretch(states: &Tensor, frames: i64) -> Tensor {
    let last = (states.size()[0] - 1) as f64;
    let positions = Tensor::linspace(0.0, last, frames, (Kind::Float, states.device()));
    interpolate(states, &positions)
}

/// The rows of `states` at fractional `positions`.
pub fn interpolate(states: &Tensor, positions: &Tensor) -> Tensor {
    let at = |positions: Tensor| states.index_select(0, &positions.to_kind(Kind::Int64));
    at(positions.floor()).lerp_tensor(&at(positions.ceil()), &positions.frac().unsqueeze(1))
}
