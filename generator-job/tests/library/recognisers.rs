//! The reference values come from `transformers`, through `bench/reference.py`.

use captchapool_generator::recogniser::SpeechModel;
use captchapool_pool::word_error_rate;
use captchapool_tests::recordings;
use serde_json::Value;
use tch::{Device, Kind, Tensor};

use crate::*;

#[track_caller]
fn assert_matches(found: &Tensor, expected: &Value, tolerance: f64) {
    assert_eq!(serde_json::json!(found.size()), expected["shape"]);
    let values: Vec<f32> = serde_json::from_value(expected["values"].clone()).unwrap();
    let sampled = found
        .flatten(0, -1)
        .slice(0, 0, None, expected["step"].as_i64().unwrap());
    let error = relative_error(&sampled, &Tensor::from_slice(&values));
    assert!(error < tolerance, "relative error {error}");
}

/// Fixed, uneven weights, so that no part of the gradient cancels.
fn weighted_sum(states: &Tensor) -> Tensor {
    let weights = Tensor::arange(states.numel() as i64, (Kind::Double, Device::Cpu)).cos();
    (states * weights.to_kind(Kind::Float).view_as(states)).sum(None)
}

fn agrees_with_transformers(name: &str, model: &dyn SpeechModel) {
    let (expected, input) = (reference(name), [wave(&speech())]);
    assert_matches(&model.states(&input).unwrap()[0], &expected["states"], 1e-3);
    let found = gradient(&input[0], |waves| {
        weighted_sum(&model.states(waves).unwrap()[0])
    });
    assert_matches(&found, &expected["gradient"], 5e-3);
    assert_eq!(model.transcribe(&input).unwrap()[0], expected["transcript"]);
}

#[test]
fn whisper_agrees_with_transformers_at_two_sizes() {
    for name in [TINY, BASE] {
        let model = load(name, Kind::Float);
        agrees_with_transformers(name, model.as_ref());
        let mut window = speech();
        window.resize(30 * 16_000, 0);
        assert_matches(
            &model.states(&[wave(&window)]).unwrap()[0],
            &reference(name)["full_window_states"],
            1e-3,
        );
    }
}

#[test]
fn wav2vec2_and_its_ctc_loss_agree_with_transformers() {
    agrees_with_transformers(WAV2VEC2, WAV2VEC2_MODEL.as_ref());
    let (expected, input) = (reference(WAV2VEC2), [wave(&speech())]);
    let loss = |waves: &[Tensor]| {
        WAV2VEC2_MODEL
            .ctc_loss(waves, &[SENTENCE])
            .unwrap()
            .sum(None)
    };
    assert!((loss(&input).double_value(&[]) - expected["ctc_loss"].as_f64().unwrap()).abs() < 0.01);
    assert_matches(&gradient(&input[0], loss), &expected["ctc_gradient"], 5e-3);
}

#[test]
fn bfloat16_stays_close_to_the_reference() {
    for name in [TINY, WAV2VEC2] {
        let (model, input) = (load(name, Kind::BFloat16), [wave(&speech())]);
        assert_matches(
            &model.states(&input).unwrap()[0],
            &reference(name)["states"],
            0.1,
        );
        let found = gradient(&input[0], |waves| {
            weighted_sum(&model.states(waves).unwrap()[0])
        });
        assert_matches(&found, &reference(name)["gradient"], 0.5);
    }
}

#[test]
fn padding_changes_no_state_gradient_or_transcript() {
    let speech = speech();
    let (short, long) = (wave(&speech[..20_011]), wave(&speech));
    for model in [&*WHISPER_MODEL, &*WAV2VEC2_MODEL] {
        let batch = |waves: &[Tensor]| [long.shallow_clone(), waves[0].shallow_clone()];
        let alone = |waves: &[Tensor]| model.states(waves).unwrap().remove(0);
        let padded = |waves: &[Tensor]| model.states(&batch(waves)).unwrap().remove(1);
        let input = [short.shallow_clone()];
        assert!(relative_error(&padded(&input), &alone(&input)) < 1e-4);
        let found = gradient(&short, |waves| weighted_sum(&padded(waves)));
        assert!(
            relative_error(
                &found,
                &gradient(&short, |waves| weighted_sum(&alone(waves)))
            ) < 1e-3
        );
        assert_eq!(
            model.transcribe(&batch(&input)).unwrap()[1],
            model.transcribe(&input).unwrap()[0]
        );
    }
}

#[test]
#[ignore = "needs recordings"]
fn real_speech_is_transcribed() {
    let folder = recordings("librispeech/121/127105");
    let transcripts = std::fs::read_to_string(folder.join("121-127105.trans.txt")).unwrap();
    let lines = transcripts
        .lines()
        .take(4)
        .filter_map(|line| line.split_once(' '));
    let (waves, said): (Vec<Tensor>, Vec<&str>) = lines
        .map(|(id, text)| (levelled(&folder.join(format!("{id}.flac"))), text))
        .unzip();
    for model in [&*WHISPER_MODEL, &*WAV2VEC2_MODEL] {
        let heard = model.transcribe(&waves).unwrap().join(" ");
        assert!(word_error_rate(&said.join(" "), &heard) < 0.15, "{heard}");
    }
}
