use std::io;

use crate::resample::ResampleError;

#[derive(Debug, thiserror::Error)]
pub enum CleanUpError {
    #[error("the codec clean-ups need ffmpeg, which is not on PATH: install the ffmpeg package")]
    NoFfmpeg,
    #[error("ffmpeg has no {0} encoder: install a build that has, such as Debian's ffmpeg package")]
    NoEncoder(&'static str),
    #[error("ffmpeg failed in the round trip through {encoder}: {reason}")]
    Ffmpeg {
        encoder: &'static str,
        reason: String,
    },
    #[error("cannot pass the clip to ffmpeg through a temporary folder (TMPDIR): {0}")]
    TemporaryFile(io::Error),
    #[error("the clip {0}")]
    Resample(#[from] ResampleError),
}
