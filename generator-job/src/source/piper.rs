//! One Piper voice on ONNX Runtime.

use std::collections::HashMap;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use captchapool_audio::{FULL_SCALE, SAMPLE_RATE_HZ, resample};
use captchapool_crds::ModelRef;
use captchapool_crds::spec::Voice;
use ort::session::Session;
use ort::value::Tensor;
use parking_lot::Mutex;
use serde::Deserialize;

use crate::compute::onnx;
use crate::failure::refusal;
use crate::models::Models;

const VOICES: &str = "rhasspy/piper-voices@787e2bde51f316fdd6727dbe37b765f37c766413";

/// Factors on the voice's own manner.
#[derive(Clone, Copy)]
pub struct Delivery {
    pub duration: f32,
    pub pitch: f32,
}

impl Delivery {
    pub const PLAIN: Self = Self {
        duration: 1.0,
        pitch: 1.0,
    };
}

#[derive(Deserialize)]
struct Config {
    audio: Audio,
    espeak: Espeak,
    inference: Inference,
    phoneme_id_map: HashMap<char, Vec<i64>>,
}

#[derive(Deserialize)]
struct Audio {
    sample_rate: f32,
}

#[derive(Deserialize)]
struct Espeak {
    voice: String,
}

#[derive(Deserialize)]
struct Inference {
    noise_scale: f32,
    length_scale: f32,
    noise_w: f32,
}

pub struct Piper {
    pub name: &'static str,
    config: Config,
    session: Mutex<Session>,
}

impl Piper {
    pub fn load(voice: Voice, models: &Models, threads: usize) -> Result<Self> {
        let (folder, name) = match voice {
            Voice::Ljspeech => ("en/en_US/ljspeech/medium", "en_US-ljspeech-medium"),
            Voice::John => ("en/en_US/john/medium", "en_US-john-medium"),
            Voice::Cori => ("en/en_GB/cori/high", "en_GB-cori-high"),
        };
        let files = models.open(&ModelRef::from(VOICES))?;
        let config = files.json(&format!("{folder}/{name}.onnx.json"))?;
        let path = files.require(&format!("{folder}/{name}.onnx"))?;
        let session = onnx::session(&path, &format!("the voice {name}"), threads)?;
        let session = Mutex::new(session);
        Ok(Self {
            name,
            config,
            session,
        })
    }

    pub fn speak(&self, sentence: &str, delivery: Delivery) -> Result<Vec<f32>> {
        let ids = self.ids(&phonemes(sentence, &self.config.espeak.voice)?);
        // Pitch is raised by speaking more slowly and then playing faster.
        let Inference {
            noise_scale,
            length_scale,
            noise_w,
        } = self.config.inference;
        let scales = vec![
            noise_scale,
            length_scale * delivery.duration * delivery.pitch,
            noise_w,
        ];
        let inputs = ort::inputs![
            "input_lengths" => Tensor::from_array(([1], vec![ids.len() as i64]))?,
            "input" => Tensor::from_array(([1, ids.len()], ids))?,
            "scales" => Tensor::from_array(([3], scales))?,
        ];
        let mut session = self.session.lock();
        let outputs = session.run(inputs)?;
        let (_, samples) = outputs[0].try_extract_tensor::<f32>()?;
        let samples: Vec<f32> = samples.iter().map(|sample| sample * FULL_SCALE).collect();
        // A round rate keeps the resampler's transform small.
        let played_hz = (self.config.audio.sample_rate * delivery.pitch / 50.0).round() as u32 * 50;
        Ok(resample(&samples, played_hz, SAMPLE_RATE_HZ)?)
    }

    /// Piper wants a start mark, a pad after every symbol, and an end mark.
    fn ids(&self, phonemes: &str) -> Vec<i64> {
        let map = &self.config.phoneme_id_map;
        let text = format!("^{phonemes}.");
        let known = text.chars().filter(|symbol| map.contains_key(symbol));
        let symbols = known.flat_map(|symbol| [symbol, '_']).chain(['$']);
        symbols
            .filter_map(|symbol| map.get(&symbol))
            .flatten()
            .copied()
            .collect()
    }
}

/// espeak-ng is under the GPL, so it runs as a program. The sentence is an answer, so it goes by
/// pipe and not in the arguments, which other processes can read.
fn phonemes(sentence: &str, voice: &str) -> Result<String> {
    let mut espeak = Command::new("espeak-ng")
        .args(["-q", "--ipa", "--stdin", "-v", voice])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        // Ctrl-C is for the generator, which then stops in good order.
        .process_group(0)
        .spawn()
        .map_err(|error| {
            refusal(format!(
                "cannot run espeak-ng ({error}); install the package espeak-ng"
            ))
        })?;
    writeln!(
        espeak.stdin.take().context("espeak-ng has no input")?,
        "{sentence}"
    )?;
    let output = espeak.wait_with_output()?;
    let phonemes = String::from_utf8_lossy(&output.stdout);
    ensure!(
        output.status.success() && !phonemes.trim().is_empty(),
        "espeak-ng failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(phonemes.split_whitespace().collect::<Vec<_>>().join(" "))
}
