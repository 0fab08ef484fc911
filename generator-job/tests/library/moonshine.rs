//! Moonshine, which runs in ONNX Runtime and can only judge.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::http::{StatusCode, Uri};
use captchapool_generator::compute::TensorError;
use captchapool_generator::failure::{EXIT_REFUSED, exit_code};
use captchapool_generator::recogniser::{Hypotheses, Probabilities};
use captchapool_pool::matches;
use parking_lot::Mutex;
use tempfile::TempDir;

use crate::*;

const ENCODER: &str = "encoder_model.ort";
const DECODER: &str = "decoder_model_merged.ort";
const TOKENIZER: &str = "tokenizer.bin";

/// What `tests/fixtures/spoken` says.
const SAID: &str = "twelve speedy cousins covered another dusty dollar";

static MOONSHINE: LazyLock<Box<dyn SpeechModel>> =
    LazyLock::new(|| open(&in_cache("moonshine-tiny")).unwrap());

fn open(folder: &Path) -> anyhow::Result<Box<dyn SpeechModel>> {
    let name = folder.to_str().unwrap().into();
    recogniser::open(&models(), &name, cpu(Kind::BFloat16))
}

fn clean() -> Tensor {
    levelled(&in_repo("tests/fixtures/spoken/piper.flac"))
}

fn hypotheses() -> Box<dyn Hypotheses> {
    match MOONSHINE.probabilities(&clean()).unwrap() {
        Probabilities::Tokens(hypotheses) => hypotheses,
        _ => panic!("Moonshine writes tokens"),
    }
}

fn original(file: &str) -> Vec<u8> {
    std::fs::read(in_cache("moonshine-tiny").join(file)).unwrap()
}

#[track_caller]
fn assert_refused<T>(result: anyhow::Result<T>, reason: &str) {
    let error = result.err().expect(reason);
    assert!(format!("{error:#}").contains(reason), "{error:#}");
    assert_eq!(exit_code(&error), EXIT_REFUSED, "{error:#}");
}

#[test]
fn clean_speech_is_heard_rightly_by_threads_side_by_side() {
    let hear = || MOONSHINE.transcribe(&[wave(&[]), clean()]).unwrap();
    let [one, other] = std::thread::scope(|scope| {
        [scope.spawn(hear), scope.spawn(hear)].map(|thread| thread.join().unwrap())
    });
    assert!(matches(SAID, &one[1]), "{one:?}");
    assert_eq!(one, other);
}

#[test]
fn the_likeliest_token_at_each_step_spells_the_transcript() {
    let (mut hypotheses, mut text) = (hypotheses(), Vec::new());
    for special in [0, 1, 32_000] {
        let log_probability = hypotheses.log_probabilities().double_value(&[0, special]);
        assert_eq!(log_probability, f64::NEG_INFINITY);
        assert_eq!(hypotheses.bytes(special), None);
    }
    loop {
        let next = hypotheses.log_probabilities();
        assert!(next.logsumexp(1, false).double_value(&[0]).abs() < 1e-3);
        let token = next.argmax(1, false).int64_value(&[0]);
        if token == hypotheses.end() {
            break;
        }
        text.extend(hypotheses.bytes(token).unwrap());
        hypotheses.extend(&[(0, token)]).unwrap();
    }
    let transcript = MOONSHINE.transcribe(&[clean()]).unwrap().remove(0);
    assert_eq!(String::from_utf8(text).unwrap(), format!(" {transcript}"));
}

#[test]
fn a_hypothesis_is_the_same_reordered_and_nearly_so_alone() {
    let (_, tokens) = (hypotheses().log_probabilities().get(0)).topk(3, 0, true, true);
    let [a, b, c] = [0, 1, 2].map(|rank| tokens.int64_value(&[rank]));
    let after = |steps: [&[(usize, i64)]; 2]| {
        let mut hypotheses = hypotheses();
        for step in steps {
            hypotheses.extend(step).unwrap();
        }
        hypotheses.log_probabilities().clamp_min(-1e3)
    };
    let nats_apart = |a: Tensor, b: Tensor| (a - b).abs().mean(None).double_value(&[]);
    let alone = after([&[(0, b)], &[(0, c)]]);
    let among = after([&[(0, a), (0, b), (0, c)], &[(1, c), (0, c)]]);
    let reordered = after([&[(0, c), (0, a), (0, b)], &[(1, c), (2, c)]]);
    assert!(nats_apart(reordered.flip(0), among.copy()) < 1e-4);

    // Hypotheses share the scale on which the graph rounds them to 8 bits.
    let [same, other] = [0, 1].map(|row| nats_apart(among.get(row), alone.get(0)));
    assert!(same < 0.3 && other > 0.5, "{same} {other}");
}

#[test]
fn a_word_outweighs_its_own_beginning_and_other_words() {
    let words = [
        &["twelve", "12"][..],
        &["one", "1"],
        &["T"],
        &["seven", "7"],
        &[],
    ];
    let words = words.map(|word| Vec::from_iter(word.iter().map(|one| one.to_string())));
    let weights = MOONSHINE
        .weigh(&[clean(), wave(&[0; 8000])], &words)
        .unwrap();
    let (twelve, others) = weights[0].split_first().unwrap();
    assert!(*twelve > 1.0, "{weights:?}");
    let mut absent = others.iter().chain(&weights[1]);
    assert!(absent.all(|w| w.is_finite() && *w < 0.0), "{weights:?}");
}

#[test]
fn bad_input_is_an_error_and_never_an_empty_result() {
    let broken = [Tensor::zeros([2, 2], (Kind::Float, Device::Cpu))];
    let results = [
        MOONSHINE.probabilities(&broken[0]).map(drop),
        MOONSHINE.transcribe(&broken).map(drop),
        MOONSHINE.weigh(&broken, &[vec!["one".into()]]).map(drop),
    ];
    for result in results {
        assert!(result.unwrap_err().is::<TensorError>());
    }
    assert!(MOONSHINE.transcribe(&[clean() * f64::NAN]).is_err());

    let mut hypotheses = hypotheses();
    for wrong in [&[][..], &[(1, 0)], &[(0, -1)], &[(0, 1 << 40)]] {
        assert!(hypotheses.extend(wrong).is_err(), "{wrong:?}");
    }
    hypotheses.extend(&[(0, 500)]).unwrap();
}

#[test]
fn it_gives_no_states_and_takes_no_tuning() {
    assert_refused(MOONSHINE.states(&[clean()]), "no gradient");
    assert_refused(MOONSHINE.middle_states(&[clean()]), "no gradient");
    let name = in_cache("moonshine-tiny").to_str().unwrap().into();
    let tuned = recogniser::open_tuned(&models(), &name, &[], cpu(Kind::Float));
    assert_refused(tuned, "no gradient");
}

#[test]
fn bad_files_are_refused() {
    let tokenizer = original(TOKENIZER);
    let cut = tokenizer[..tokenizer.len() - 1].to_vec();
    let longer = [&tokenizer[..], b"\x01a"].concat();
    let truncated = |file| Some(original(file)[..1 << 22].to_vec());
    let cases = [
        (TOKENIZER, None, "has no tokenizer.bin"),
        (DECODER, None, "has no decoder_model_merged.ort"),
        (TOKENIZER, Some(cut), "ends inside token 32767"),
        (TOKENIZER, Some(longer), "its tokenizer has 32769 tokens"),
        (ENCODER, Some(Vec::new()), ENCODER),
        (DECODER, truncated(DECODER), DECODER),
        (DECODER, Some(original(ENCODER)), "takes no keys and values"),
    ];
    for (bad, contents, reason) in cases {
        let folder = TempDir::new().unwrap();
        for file in [ENCODER, DECODER, TOKENIZER] {
            let path = folder.path().join(file);
            if file != bad {
                std::os::unix::fs::symlink(in_cache("moonshine-tiny").join(file), path).unwrap();
            } else if let Some(contents) = &contents {
                std::fs::write(path, contents).unwrap();
            }
        }
        assert_refused(open(folder.path()), reason);
    }
    assert_refused(open(TempDir::new().unwrap().path()), "has no config.json");
}

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";

/// Serves a folder on loopback under any name, in the hub's layout, to an empty cache.
struct Hub {
    models: Models,
    asked_for: Arc<Mutex<Vec<String>>>,
    _server: tokio::runtime::Runtime,
    _cache: TempDir,
}

impl Hub {
    fn serving(folder: PathBuf) -> Self {
        let asked_for: Arc<Mutex<Vec<String>>> = Arc::default();
        let log = Arc::clone(&asked_for);
        let serve = move |uri: Uri| {
            let file = uri.path().rsplit('/').next().unwrap();
            log.lock().push(file.to_owned());
            let body = std::fs::read(folder.join(file)).map_err(|_| StatusCode::NOT_FOUND);
            std::future::ready(body.map(|body| ([("x-repo-commit", COMMIT)], body)))
        };
        let server = tokio::runtime::Runtime::new().unwrap();
        let listener = server.block_on(tokio::net::TcpListener::bind("127.0.0.1:0"));
        let listener = listener.unwrap();
        let upstream = Upstream::Hub {
            endpoint: format!("http://{}", listener.local_addr().unwrap()),
            token: None,
        };
        server.spawn(axum::serve(listener, axum::Router::new().fallback(serve)).into_future());
        let cache = TempDir::new().unwrap();
        Self {
            models: Models {
                cache: cache.path().into(),
                upstream,
                ..models()
            },
            asked_for,
            _server: server,
            _cache: cache,
        }
    }

    fn open(&self) -> anyhow::Result<Box<dyn SpeechModel>> {
        recogniser::open(&self.models, &"team/model".into(), cpu(Kind::Float))
    }
}

#[test]
fn it_is_downloaded_from_a_hub_once() {
    let hub = Hub::serving(in_cache("moonshine-tiny"));
    hub.open().unwrap();
    let requests = hub.asked_for.lock().len();
    let heard = hub.open().unwrap().transcribe(&[clean()]).unwrap();
    assert!(matches(SAID, &heard[0]), "{heard:?}");
    assert_eq!(hub.asked_for.lock().len(), requests);
}

#[test]
fn a_hub_is_not_asked_for_its_files_where_there_is_a_config() {
    let folder = TempDir::new().unwrap();
    let hub = Hub::serving(folder.path().into());
    assert_refused(hub.open(), "has no model team/model");
    hub.asked_for.lock().clear();

    std::fs::write(
        folder.path().join("config.json"),
        r#"{"model_type": "bert"}"#,
    )
    .unwrap();
    assert_refused(hub.open(), "its type is \"bert\"");
    // For the commit, the checksum and the file.
    assert_eq!(*hub.asked_for.lock(), ["config.json"; 3]);
}

#[test]
fn a_restart_forgets_every_token() {
    crate::probabilities::assert_restarts(hypotheses());
}
