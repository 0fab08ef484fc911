//! What a decoder needs of a recogniser: probabilities to search, and failures that it can see.

use captchapool_generator::compute::TensorError;
use captchapool_generator::recogniser::{Hypotheses, Probabilities};

use crate::*;

fn hypotheses() -> Box<dyn Hypotheses> {
    match WHISPER_MODEL.probabilities(&wave(&speech())).unwrap() {
        Probabilities::Tokens(hypotheses) => hypotheses,
        _ => panic!("Whisper writes tokens"),
    }
}

#[track_caller]
fn assert_rows_sum_to_one(log_probabilities: &Tensor) {
    let worst = log_probabilities.logsumexp(1, false).abs().max();
    assert!(worst.double_value(&[]) < 1e-3, "{worst}");
}

#[test]
fn the_likeliest_label_of_each_frame_spells_wav2vec2s_transcript() {
    let input = [wave(&speech())];
    let Probabilities::Frames(frames) = WAV2VEC2_MODEL.probabilities(&input[0]).unwrap() else {
        panic!("wav2vec2 labels frames");
    };
    assert_rows_sum_to_one(&frames.log_probabilities);
    let best = frames.log_probabilities.argmax(1, false);
    let text = frames.alphabet.text(best.try_into().unwrap());
    assert_eq!(text, reference(WAV2VEC2)["transcript"]);
    assert_eq!([text], *WAV2VEC2_MODEL.transcribe(&input).unwrap());
}

#[test]
fn the_likeliest_token_at_each_step_spells_whispers_transcript() {
    let (mut hypotheses, mut text) = (hypotheses(), Vec::new());
    loop {
        assert_rows_sum_to_one(hypotheses.log_probabilities());
        let token = hypotheses
            .log_probabilities()
            .argmax(1, false)
            .int64_value(&[0]);
        if token == hypotheses.end() {
            break;
        }
        text.extend(hypotheses.bytes(token).unwrap());
        hypotheses.extend(&[(0, token)]).unwrap();
    }
    let transcript = WHISPER_MODEL.transcribe(&[wave(&speech())]).unwrap();
    assert_eq!(String::from_utf8(text).unwrap().trim(), transcript[0]);
}

#[test]
fn a_hypothesis_is_the_same_alone_and_reordered_among_others() {
    let (mut alone, mut among) = (hypotheses(), hypotheses());
    let (_, tokens) = alone.log_probabilities().get(0).topk(3, 0, true, true);
    let [a, b, c] = [0, 1, 2].map(|rank| tokens.int64_value(&[rank]));
    alone.extend(&[(0, b)]).unwrap();
    alone.extend(&[(0, c)]).unwrap();
    among.extend(&[(0, a), (0, b), (0, c)]).unwrap();
    among.extend(&[(1, c), (0, c)]).unwrap();
    let [alone, among] = [&alone, &among].map(|one| one.log_probabilities().exp());
    assert!(relative_error(&among.get(0), &alone.get(0)) < 1e-3);
    assert!(relative_error(&among.get(1), &alone.get(0)) > 1e-2);
}

#[test]
fn a_continuation_of_nothing_known_is_refused() {
    let mut hypotheses = hypotheses();
    for wrong in [&[][..], &[(1, 0)], &[(0, -1)], &[(0, 1 << 40)]] {
        assert!(hypotheses.extend(wrong).is_err(), "{wrong:?}");
    }
    hypotheses.extend(&[(0, 0)]).unwrap();
}

#[test]
fn a_failure_of_libtorch_is_an_error_and_never_an_empty_result() {
    let broken = [Tensor::zeros([2, 2], (Kind::Float, Device::Cpu))];
    for model in [&*WHISPER_MODEL, &*WAV2VEC2_MODEL] {
        let results = [
            model.states(&broken).map(drop),
            model.middle_states(&broken).map(drop),
            model.probabilities(&broken[0]).map(drop),
            model.transcribe(&broken).map(drop),
            model.weigh(&broken, &[vec!["one".into()]]).map(drop),
        ];
        for result in results {
            assert!(result.unwrap_err().is::<TensorError>());
        }
    }
}

pub fn assert_restarts(mut hypotheses: Box<dyn Hypotheses>) {
    let first = hypotheses.log_probabilities().exp();
    let token = first.argmax(1, false).int64_value(&[0]);
    hypotheses.extend(&[(0, token), (0, token + 1)]).unwrap();
    let second = hypotheses.log_probabilities().exp();
    hypotheses.restart().unwrap();
    assert!(relative_error(&hypotheses.log_probabilities().exp(), &first) < 1e-4);
    hypotheses.extend(&[(0, token), (0, token + 1)]).unwrap();
    assert!(relative_error(&hypotheses.log_probabilities().exp(), &second) < 1e-4);
}

#[test]
fn a_restart_forgets_every_token() {
    assert_restarts(hypotheses());
}
