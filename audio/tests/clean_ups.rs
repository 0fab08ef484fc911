use std::f32::consts::TAU;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use captchapool_audio::clean_up::{CleanUp, full, none, quick};
use captchapool_audio::{FULL_SCALE, decode, rms, snr_db, spectrogram, to_f32, to_level};
use captchapool_tests::{in_repo, recordings, run, seeded};
use proptest::prelude::*;
use serde_json::Value;

/// Each clean-up's name is also ffprobe's name for the codec.
const CODECS: [(&str, &str, &str); 4] = [
    ("mp3", "libmp3lame", "a.mp3"),
    ("opus", "libopus", "a.opus"),
    ("aac", "aac", "a.m4a"),
    ("speex", "libspeex", "a.spx"),
];

fn read(path: &Path) -> Vec<f32> {
    decode(fs::read(path).unwrap(), 30).unwrap()
}

fn speech() -> Vec<f32> {
    read(&in_repo("tests/fixtures/speech.flac"))
}

/// What `bench/filters.py` wrote, and the samples that it started from.
fn reference() -> (Value, Vec<f32>) {
    let file = fs::read(in_repo("tests/fixtures/filters.json")).unwrap();
    let reference: Value = serde_json::from_slice(&file).unwrap();
    let [start, end] = [0, 1].map(|i| reference["excerpt"][i].as_u64().unwrap() as usize);
    (reference, speech()[start..end].to_vec())
}

/// The stored values, and those of `found` from the same places.
fn paired(stored: &Value, found: &[f32]) -> (Vec<f32>, Vec<f32>) {
    assert_eq!(stored["length"], found.len());
    let step = stored["step"].as_u64().unwrap() as usize;
    let expected = serde_json::from_value(stored["values"].clone()).unwrap();
    (expected, found.iter().copied().step_by(step).collect())
}

fn apply(name: &str, samples: &[f32]) -> Vec<f32> {
    let clean_up = full().into_iter().find(|each| each.name() == name);
    clean_up.expect(name).apply(samples).unwrap()
}

fn names(set: &[CleanUp]) -> Vec<&str> {
    set.iter().map(CleanUp::name).collect()
}

fn ffmpeg(input: &Path, options: &str, output: &Path) {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-nostdin", "-i"]).arg(input);
    run(ffmpeg.args(options.split_whitespace()).arg(output)).ok();
}

fn through_ffmpeg(input: &Path, filters: &str) -> Vec<f32> {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("a.wav");
    let options = format!("-af aformat=flt,{filters} -ar 16000 -c:a pcm_f32le");
    ffmpeg(input, &options, &output);
    read(&output)
}

fn speech_through_ffmpeg(filters: &str) -> Vec<f32> {
    through_ffmpeg(&in_repo("tests/fixtures/speech.flac"), filters)
}

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}

/// The shift, within 25 ms either way, at which `found` is most like `original`.
fn lag(original: &[f32], found: &[f32]) -> isize {
    let likeness = |lag: isize| -> f32 {
        let shifted = &found[4000usize.strict_add_signed(lag)..];
        let pairs = original[4000..12_000].iter().zip(shifted);
        pairs.map(|(a, b)| a * b).sum()
    };
    (-400..=400)
        .max_by_key(|&lag| likeness(lag) as i64)
        .unwrap()
}

#[test]
fn every_set_starts_with_the_identity_and_the_full_set_holds_each_name_once() {
    let (quick, full) = (quick(), full());
    let (quick, mut full) = (names(&quick), names(&full));
    assert_eq!(names(&none()), ["none"]);
    assert_eq!(
        quick,
        [
            "none",
            "quantize-1024",
            "low-pass-4000",
            "noise-400",
            "speed-0.9",
            "rnnoise"
        ]
    );
    assert!(full[0] == "none" && quick.iter().all(|name| full.contains(name)));
    assert_eq!(full.len(), 43);
    full.sort_unstable();
    full.dedup();
    assert_eq!(full.len(), 43);
}

#[test]
fn quantisers_smoothers_filters_and_the_gate_agree_with_scipy() {
    let (reference, excerpt) = reference();
    for (name, stored) in reference["clean_ups"].as_object().unwrap() {
        let (expected, found) = paired(stored, &apply(name, &excerpt));
        let difference = largest_difference(&expected, &found);
        assert!(difference < 0.01, "{name}: {difference}");
    }
}

#[test]
fn rnnoise_agrees_with_the_implementation_in_ffmpeg() {
    let (reference, excerpt) = reference();
    let stored = &reference["rnnoise"];
    let (expected, found) = paired(stored, &apply("rnnoise", &excerpt));
    let agreement_db = snr_db(&expected, &found);
    // The two ports differ a little in their gains. The untouched excerpt scores 19 dB.
    assert!(agreement_db > 26.0, "{agreement_db}");
}

#[test]
fn the_spectrogram_agrees_with_scipy_and_a_full_scale_sine_peaks_at_one() {
    let (reference, excerpt) = reference();
    let (expected, found) = paired(&reference["spectrogram"], &spectrogram(&excerpt).concat());
    for (expected, found) in expected.iter().zip(found) {
        assert!(
            (found / expected - 1.0).abs() < 1e-5,
            "{found} against {expected}"
        );
    }
    let one_khz: Vec<f32> = (0..1600)
        .map(|i| FULL_SCALE * (TAU * i as f32 / 16.0).sin())
        .collect();
    assert!((spectrogram(&one_khz)[5][32] - 1.0).abs() < 1e-3);
}

#[test]
fn down_sampling_agrees_with_ffmpeg() {
    let speech = speech();
    // Magnitudes, because two resamplers may differ by a fraction of a sample in delay.
    let magnitudes = |samples: &[f32]| -> Vec<f32> {
        spectrogram(samples)
            .concat()
            .into_iter()
            .map(f32::sqrt)
            .collect()
    };
    for rate_hz in [5600, 6400, 7200, 8000] {
        let sharp = "filter_size=256:cutoff=0.97";
        let expected = speech_through_ffmpeg(&format!(
            "aresample={rate_hz}:{sharp},aresample=16000:{sharp}"
        ));
        let found = apply(&format!("down-sample-{rate_hz}"), &speech);
        let agreement_db = snr_db(&magnitudes(&expected), &magnitudes(&found));
        assert!(agreement_db > 30.0, "{rate_hz}: {agreement_db}");
        assert!(lag(&expected, &found).abs() <= 2, "{rate_hz}");
    }
}

#[test]
fn speed_changes_agree_with_ffmpeg() {
    for (name, rate_hz) in [("speed-0.9", 14_400), ("speed-1.1", 17_600)] {
        let expected = speech_through_ffmpeg(&format!(
            "asetrate={rate_hz},aresample=16000:filter_size=256"
        ));
        let found = apply(name, &speech());
        assert!(found.len().abs_diff(expected.len()) <= 1, "{name}");
        let agreement_db = snr_db(&expected, &found);
        assert!(agreement_db > 30.0, "{name}: {agreement_db}");
    }
}

#[test]
fn each_codec_gives_what_a_file_in_that_codec_holds_without_its_delay() {
    let (speech, folder) = (speech(), tempfile::tempdir().unwrap());
    for (name, encoder, file) in CODECS {
        let file = folder.path().join(file);
        let options = format!("-af aformat=flt,apad=pad_len=2048 -c:a {encoder} -b:a 24k");
        ffmpeg(&in_repo("tests/fixtures/speech.flac"), &options, &file);
        let mut ffprobe = Command::new("ffprobe");
        ffprobe.args(["-show_entries", "stream=codec_name", "-of", "csv=p=0"]);
        let codec = run(ffprobe.arg(&file)).ok();
        assert!(codec.starts_with(name), "{codec}");

        let expected = through_ffmpeg(&file, "anull");
        let delay = usize::try_from(lag(&speech, &expected)).unwrap();
        let found = apply(name, &speech);
        assert_eq!(found.len(), speech.len(), "{name}");
        let difference = largest_difference(&expected[delay..], &found);
        assert!(difference < 0.01, "{name}: {difference}");
        assert!(snr_db(&speech, &found) < 30.0, "{name} lost nothing");
    }
}

#[test]
fn a_missing_ffmpeg_or_encoder_says_what_to_install_and_spares_the_quick_set() {
    // PATH belongs to the whole process, so each case runs this test again in a child.
    if let Ok(advice) = std::env::var("EXPECTED_ADVICE") {
        let speex = full().into_iter().find(|each| each.name() == "speex");
        let error = speex.unwrap().apply(&[1.0]).unwrap_err().to_string();
        assert!(error.contains(&advice), "{error}");
        assert!(quick().iter().all(|each| each.apply(&[1.0]).is_ok()));
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let expect = |advice: &str| {
        let mut child = Command::new(std::env::current_exe().unwrap());
        child
            .arg("a_missing_ffmpeg_or_encoder")
            .env("PATH", folder.path());
        let report = run(child.env("EXPECTED_ADVICE", advice)).ok();
        assert!(report.contains("1 passed"), "{report}");
    };
    expect("not on PATH: install the ffmpeg package");
    let stand_in = in_repo("audio/tests/ffmpeg-without-encoders.sh");
    symlink(stand_in, folder.path().join("ffmpeg")).unwrap();
    expect("no libspeex encoder: install");
}

#[test]
fn added_noise_is_white_and_gaussian_with_the_named_deviation() {
    let speech = speech();
    for deviation in [200.0, 400.0] {
        let noisy = apply(&format!("noise-{deviation}"), &speech);
        let pairs = noisy.iter().zip(&speech);
        let noise: Vec<f32> = pairs.map(|(a, b)| (a - b) / deviation).collect();
        let count = noise.len() as f32;
        let mean = noise.iter().sum::<f32>() / count;
        let correlation = noise.windows(2).map(|n| n[0] * n[1]).sum::<f32>() / count;
        let beyond_two = noise.iter().filter(|n| n.abs() > 2.0).count() as f32 / count;
        assert!((rms(&noise) - 1.0).abs() < 0.01, "{}", rms(&noise));
        assert!(mean.abs() < 0.02 && correlation.abs() < 0.02);
        assert!((beyond_two - 0.0455).abs() < 0.004, "{beyond_two}");
    }
}

fn assert_denoisers_lower_noise(speech: &[f32]) {
    let noisy = apply("noise-400", speech);
    for name in ["spectral-gate", "rnnoise"] {
        let gain_db = snr_db(speech, &apply(name, &noisy)) - snr_db(speech, &noisy);
        assert!(gain_db > 1.0, "{name}: {gain_db}");
    }
}

#[test]
fn denoisers_lower_noise_added_to_synthesised_speech() {
    assert_denoisers_lower_noise(&speech());
}

#[test]
#[ignore = "needs recordings"]
fn denoisers_lower_noise_added_to_human_speech() {
    let folder = recordings("librispeech");
    let recording = read(&folder.join("1188/133604/1188-133604-0006.flac"));
    assert_denoisers_lower_noise(&to_f32(&to_level(&recording, 900.0)));
}

#[test]
fn no_clip_is_too_short() {
    assert!(spectrogram(&[]).is_empty());
    for clean_up in full() {
        assert!(clean_up.apply(&[]).unwrap().is_empty(), "{clean_up:?}");
        for sample in [0.0, FULL_SCALE] {
            let output = clean_up.apply(&[sample]).unwrap();
            assert!(output[0].is_finite(), "{clean_up:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn any_clip_gives_finite_repeatable_samples_of_the_right_length(
        clean_up in prop::sample::select(full()),
        samples in prop::collection::vec(any::<i16>(), 0..3000),
    ) {
        let samples = to_f32(&samples);
        let output = clean_up.apply(&samples).unwrap();
        match clean_up.name().strip_prefix("speed-") {
            Some(speed) => {
                let length = samples.len() as f64 / speed.parse::<f64>().unwrap();
                prop_assert!((output.len() as f64 - length).abs() <= 1.0);
            }
            None => prop_assert_eq!(output.len(), samples.len()),
        }
        prop_assert!(output.iter().all(|sample| sample.is_finite()));
        prop_assert_eq!(output, clean_up.apply(&samples).unwrap());
        prop_assert_eq!(spectrogram(&samples).len(), samples.len().div_ceil(160));
    }
}
