use super::chain::CleanUp;

pub fn to_step(step: u16) -> CleanUp {
    CleanUp::new(format!("quantize-{step}"), move |samples| {
        let step = f32::from(step);
        let nearest = |sample: &f32| (sample / step).round_ties_even() * step;
        Ok(samples.iter().map(nearest).collect())
    })
}
