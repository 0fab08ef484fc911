//! Butterworth filters. The paper gives the cut-offs, but neither the design nor the order.

use std::f64::consts::PI;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};

use super::chain::CleanUp;
use crate::rate::SAMPLE_RATE_HZ;

const ORDER: u32 = 6;
const BAND_BOTTOM_HZ: u32 = 100;

pub fn low_pass(cut_off_hz: u32) -> CleanUp {
    let sections = butterworth(Type::LowPass, cut_off_hz);
    cascade(format!("low-pass-{cut_off_hz}"), sections)
}

pub fn band_pass(top_hz: u32) -> CleanUp {
    let mut sections = butterworth(Type::HighPass, BAND_BOTTOM_HZ);
    sections.extend(butterworth(Type::LowPass, top_hz));
    cascade(format!("band-pass-{top_hz}"), sections)
}

fn butterworth(kind: Type<f64>, cut_off_hz: u32) -> Vec<Coefficients<f64>> {
    let share_of_nyquist = 2.0 * f64::from(cut_off_hz) / f64::from(SAMPLE_RATE_HZ);
    let section = |pair: u32| {
        let pole_angle = PI * f64::from(2 * pair + 1) / f64::from(2 * ORDER);
        Coefficients::from_normalized_params(kind, share_of_nyquist, 0.5 / pole_angle.cos())
            .expect("every registered cut-off is below 8 kHz")
    };
    (0..ORDER / 2).map(section).collect()
}

fn cascade(name: String, sections: Vec<Coefficients<f64>>) -> CleanUp {
    CleanUp::new(name, move |samples| {
        let mut stages: Vec<DirectForm2Transposed<f64>> = sections
            .iter()
            .map(|&section| DirectForm2Transposed::new(section))
            .collect();
        let filtered = samples.iter().map(|&sample| {
            let stages = stages.iter_mut();
            stages.fold(f64::from(sample), |value, stage| stage.run(value)) as f32
        });
        Ok(filtered.collect())
    })
}
