use captchapool_audio::clean_up::{CleanUp, full, quick};
use captchapool_audio::rms;

fn named(name: &str) -> CleanUp {
    let found = full().into_iter().find(|each| each.name() == name);
    found.expect(name)
}

fn chain(names: &[&str]) -> CleanUp {
    CleanUp::chain(names.iter().copied().map(named))
}

fn tone() -> Vec<f32> {
    (0..4000)
        .map(|at| 8000.0 * (at as f32 / 7.0).sin())
        .collect()
}

#[test]
fn a_chain_applies_its_parts_in_order_and_is_named_by_them() {
    let parts = ["speed-0.9", "quantize-1024", "mean-3"];
    let apply = |samples: Vec<f32>, name: &&str| named(name).apply(&samples).unwrap();
    let whole = chain(&parts);
    assert_eq!(whole.name(), "speed-0.9+quantize-1024+mean-3");
    assert_eq!(
        whole.apply(&tone()).unwrap(),
        parts.iter().fold(tone(), apply)
    );
    assert_ne!(
        whole.apply(&tone()).unwrap(),
        parts.iter().rfold(tone(), apply)
    );
    assert!(whole.apply(&[]).unwrap().is_empty());
}

#[test]
fn a_chain_of_one_is_that_clean_up_and_an_empty_one_is_none() {
    for part in quick() {
        let whole = CleanUp::chain([part.clone()]);
        assert_eq!(whole.name(), part.name());
        assert_eq!(whole.apply(&tone()).unwrap(), part.apply(&tone()).unwrap());
    }
    assert_eq!(chain(&[]).name(), "none");
    assert_eq!(chain(&[]).apply(&tone()).unwrap(), tone());
}

/// The same noise four times over would have four times the level.
#[test]
fn each_stage_draws_its_own_noise_however_the_chain_was_put_together() {
    let silence = vec![0.0; 16_000];
    let flat = chain(&["noise-400"; 4]).apply(&silence).unwrap();
    assert!((780.0..820.0).contains(&rms(&flat)), "{}", rms(&flat));
    let twice = chain(&["noise-400"; 2]);
    assert_eq!(twice.then(&twice).apply(&silence).unwrap(), flat);
}

/// Reports of different releases are compared by these names, in this order.
#[test]
fn the_full_set_keeps_its_names_and_their_order() {
    let expected = "none quantize-128 quantize-256 quantize-512 quantize-1024 \
        mean-3 mean-5 mean-7 mean-9 mean-13 mean-15 mean-17 \
        median-3 median-5 median-7 median-9 median-13 median-15 median-17 \
        down-sample-5600 down-sample-6400 down-sample-7200 down-sample-8000 \
        low-pass-1500 low-pass-2000 low-pass-3000 low-pass-4000 low-pass-6000 \
        band-pass-1000 band-pass-2000 band-pass-3000 band-pass-4000 band-pass-6000 \
        mp3 opus aac speex noise-200 noise-400 speed-0.9 speed-1.1 spectral-gate rnnoise";
    let full = full();
    let names: Vec<&str> = full.iter().map(CleanUp::name).collect();
    assert_eq!(names.join(" "), expected);
}

#[test]
fn noise_keeps_its_samples() {
    let start = |name| captchapool_audio::to_i16(&named(name).apply(&[0.0; 6]).unwrap());
    assert_eq!(start("noise-200"), [119, -245, 186, -544, -3, -534]);
    assert_eq!(start("noise-400"), [-280, -228, -307, 311, -48, -397]);
}

#[test]
fn each_noisy_copy_has_other_noise_and_keeps_its_length() {
    let wave: Vec<f32> = (0..8000u16)
        .map(|n| 2000.0 * (f32::from(n) / 9.0).sin())
        .collect();
    let copy = |number| {
        captchapool_audio::clean_up::noise_then_denoiser(number)
            .apply(&wave)
            .unwrap()
    };
    assert_eq!(copy(0), copy(0));
    assert_ne!(copy(0), copy(1));
    assert_eq!(copy(1).len(), wave.len());
}
