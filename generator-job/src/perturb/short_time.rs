//! The short-time Fourier transform that filters work in. A spectrum is `[bins, frames]`, complex.

use tch::{Kind, Tensor};

pub const FFT: i64 = 512;
const HOP: i64 = 128;

pub fn analyse(wave: &Tensor) -> Tensor {
    let padded = wave.constant_pad_nd([FFT / 2, FFT / 2]);
    padded.stft(FFT, HOP, FFT, Some(window(wave)), false, true, true, false)
}

pub fn resynthesise(spectrum: &Tensor, length: i64) -> Tensor {
    let window = Some(window(spectrum));
    spectrum.istft(FFT, HOP, FFT, window, true, false, true, length, false)
}

pub fn power(spectrum: &Tensor) -> Tensor {
    let squares = spectrum.view_as_real().square();
    squares.select(2, 0) + squares.select(2, 1)
}

fn window(beside: &Tensor) -> Tensor {
    Tensor::hann_window(FFT, (Kind::Float, beside.device()))
}
