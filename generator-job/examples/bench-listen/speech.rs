//! LibriSpeech's recordings, and each family of synthesisers saying the same sentences.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use captchapool_audio::{decode, to_f32};
use captchapool_generator::source::Synthesizer;
use captchapool_generator::source::corpus::Catalogue;
use captchapool_generator::stores::Stores;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

pub const FAMILIES: [&str; 3] = ["Piper", "espeak-ng", "flite"];

const ESPEAK_ACCENTS: [&str; 3] = ["en-us", "en-gb", "en-gb-x-rp"];
const ESPEAK_VOICES: [&str; 9] = ["m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4"];
/// Those at 16 kHz. A narrower band would give one away.
const FLITE_VOICES: [&str; 4] = ["kal16", "awb", "rms", "slt"];

pub struct Reading {
    pub path: PathBuf,
    pub sentence: String,
    pub speaker: u32,
    /// Every second speaker, by number. No setting was chosen on these.
    pub is_held_out: bool,
}

pub fn readings(corpus: &str, stores: &Stores) -> Result<Vec<Reading>> {
    let catalogue = stores.wait(Catalogue::read(stores.open(corpus)?.as_ref()))?;
    let mut all = Vec::new();
    for recording in catalogue.accept(corpus)? {
        let (speaker, _) = recording.key.split_once('/').context("it has no speaker")?;
        all.push(Reading {
            path: Path::new(corpus).join(&recording.key),
            sentence: recording.transcript.to_lowercase(),
            speaker: speaker.parse()?,
            is_held_out: false,
        });
    }
    all.sort_by_key(|reading| (reading.speaker, reading.path.clone()));
    for (own, index) in all.chunk_by_mut(|a, b| a.speaker == b.speaker).zip(0..) {
        own.iter_mut()
            .for_each(|reading| reading.is_held_out = index % 2 == 1);
    }
    Ok(all)
}

pub fn read(path: &Path) -> Result<Vec<f32>> {
    Ok(decode(std::fs::read(path)?, 30)?)
}

/// The speech, and the name of its voice.
pub fn synthesise(
    family: &str,
    sentence: &str,
    piper: &Synthesizer,
    rng: &mut ChaCha8Rng,
) -> Result<(Vec<f32>, String)> {
    if family == "Piper" {
        let said = piper.say(sentence.into())?;
        return Ok((to_f32(&said.samples), said.origin));
    }
    let (file, mut command) = (tempfile::NamedTempFile::new()?, Command::new(family));
    let pace = rng.random_range(140..180).to_string();
    let mut any = |names: &[&str]| names.choose(rng).copied().unwrap_or_default().to_owned();
    let voice = if family == "flite" {
        let voice = any(&FLITE_VOICES);
        command
            .args(["-voice", &voice, "-t", sentence, "-o"])
            .arg(file.path());
        voice
    } else {
        let (accent, voice) = (any(&ESPEAK_ACCENTS), any(&ESPEAK_VOICES));
        command.args(["-v", &format!("{accent}+{voice}"), "-s", &pace, "-w"]);
        command.arg(file.path()).args(["--", sentence]);
        voice
    };
    ensure!(command.status()?.success(), "{family} failed");
    Ok((read(file.path())?, voice))
}
