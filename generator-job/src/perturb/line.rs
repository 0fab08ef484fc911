//! A differentiable stand-in for the telephone line.

use captchapool_audio::{FULL_SCALE, telephone};
use tch::Tensor;

/// From 8 kHz, through µ-law and the telephone band, to the 16 kHz that recognisers take. The
/// gradient passes through the codec as if nothing were rounded. A-law's error is of the same size.
pub fn carry(wave: &Tensor) -> Tensor {
    const MU: f64 = 255.0;
    const LEVELS: f64 = 127.0;
    let (plain, full_scale) = (wave.detach(), f64::from(FULL_SCALE));
    let level = ((plain.abs() * (MU / full_scale)).log1p() * (LEVELS / MU.ln_1p())).round();
    let decoded = (level * (MU.ln_1p() / LEVELS)).expm1() * (full_scale / MU) * plain.sign();
    let coded = wave + (decoded - plain);

    let length = wave.size()[0];
    let size = length.unsigned_abs().next_power_of_two() as i64;
    let bin = |hz: &f64| (hz / f64::from(telephone::RATE_HZ) * size as f64) as i64;
    let (low, high) = (
        bin(telephone::BAND_HZ.start()),
        bin(telephone::BAND_HZ.end()),
    );
    let band = coded
        .fft_rfft(size, 0, "forward")
        .narrow(0, low, high - low);
    let spectrum = band.constant_pad_nd([low, 0]);
    spectrum
        .fft_irfft(2 * size, 0, "forward")
        .narrow(0, 0, 2 * length)
}

#[cfg(test)]
mod tests {
    use captchapool_audio::snr_db;
    use captchapool_audio::telephone::Law;

    use super::*;

    #[test]
    fn it_agrees_with_the_real_line_under_both_laws() {
        let chord = |n: f32| 2000.0 * ((n * 0.5).sin() + (n * 1.7).sin() + (n * 0.05).sin());
        let wave: Vec<f32> = (0..8000u16).map(|n| chord(n.into())).collect();
        let ours = Vec::<f32>::try_from(carry(&Tensor::from_slice(&wave))).unwrap();
        for law in [Law::Mu, Law::A] {
            let real = telephone::line(&wave, law).unwrap();
            assert!(snr_db(&real[2000..14_000], &ours[2000..14_000]) > 28.0);
        }
    }
}
