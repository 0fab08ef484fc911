use super::chain::CleanUp;

pub fn mean(k: usize) -> CleanUp {
    CleanUp::new(format!("mean-{k}"), move |samples| {
        Ok(each_window(samples, k, |window| {
            window.iter().sum::<f32>() / window.len() as f32
        }))
    })
}

pub fn median(k: usize) -> CleanUp {
    CleanUp::new(format!("median-{k}"), move |samples| {
        let mut ordered = Vec::new();
        Ok(each_window(samples, k, |window| {
            window.clone_into(&mut ordered);
            *ordered.select_nth_unstable_by(k - 1, f32::total_cmp).1
        }))
    })
}

/// The paper's `k` is not the width: its window reaches `k - 1` samples to either side.
fn each_window(samples: &[f32], k: usize, summary: impl FnMut(&[f32]) -> f32) -> Vec<f32> {
    let silence = vec![0.0; k - 1];
    let padded = [&silence, samples, &silence].concat();
    padded.windows(2 * k - 1).map(summary).collect()
}
