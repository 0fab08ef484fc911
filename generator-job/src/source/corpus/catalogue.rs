//! Pairs a corpus's audio files with their transcripts.

use std::collections::{BTreeMap, HashMap, HashSet};

use captchapool_pool::store::{Store, StoreError};
use captchapool_pool::{matches, words};

use super::table::{self, Row};
use crate::failure::refusal;

const AUDIO_EXTENSIONS: [&str; 8] = ["wav", "flac", "mp3", "ogg", "oga", "opus", "webm", "m4a"];
const MAX_TABLE_BYTES: u64 = 128 << 20;
const MAX_TRANSCRIPT_BYTES: usize = 400;

/// Common Voice's tables of recordings that failed review or await it, and its other data.
const IGNORED_TABLES: [&str; 6] = [
    "clip_durations.tsv",
    "invalidated.tsv",
    "other.tsv",
    "reported.tsv",
    "unvalidated_sentences.tsv",
    "validated_sentences.tsv",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recording {
    pub key: String,
    pub transcript: String,
}

#[derive(Debug)]
pub struct Catalogue {
    /// In order of key.
    pub recordings: Vec<Recording>,
    /// What was left out, and why. None quotes a transcript, since that is an answer.
    pub problems: Vec<String>,
}

impl Catalogue {
    pub async fn read(store: &dyn Store) -> Result<Self, StoreError> {
        let entries = store.list("").await?;
        let keys: Vec<&str> = entries
            .iter()
            .map(|entry| entry.key.as_str())
            .filter(|key| !is_hidden(key))
            .collect();
        let audio = AudioFiles::new(&keys);

        let mut transcripts = Transcripts::new();
        let mut problems = Vec::new();
        for key in keys {
            let (folder, name) = key.split_at(key.rfind('/').map_or(0, |slash| slash + 1));
            let name = name.to_lowercase();
            let is_librispeech = name.ends_with(".trans.txt");
            let is_table = name.ends_with(".csv") || name.ends_with(".tsv");
            if !(is_librispeech || is_table) || IGNORED_TABLES.contains(&name.as_str()) {
                continue;
            }
            let shown = key.escape_debug();
            let (text, caveat) =
                table::decode(&store.get(key, MAX_TABLE_BYTES).await?.unwrap_or_default());
            problems.extend(caveat.map(|caveat| format!("{shown}: {caveat}")));
            let rows = if is_librispeech {
                Ok(table::librispeech_rows(&text))
            } else {
                table::rows(&text, |cell| audio.find(folder, cell))
            };
            let rows =
                rows.inspect_err(|reason| problems.push(format!("skipped {shown}: {reason}")));
            for row in rows.unwrap_or_default() {
                if let Err(reason) = add(&mut transcripts, audio.find(folder, &row.audio), &row) {
                    problems.push(format!("skipped line {} of {shown}: {reason}", row.line));
                }
            }
        }
        let recording = |(key, transcript): (&str, Option<String>)| {
            Some(Recording {
                key: key.to_owned(),
                transcript: transcript?,
            })
        };
        let recordings = transcripts.into_iter().filter_map(recording).collect();
        Ok(Self {
            recordings,
            problems,
        })
    }

    /// Logs the problems, and refuses the corpus at `uri` if they leave nothing of it.
    pub fn accept(self, uri: &str) -> anyhow::Result<Vec<Recording>> {
        for problem in &self.problems {
            tracing::warn!("{problem}");
        }
        if self.recordings.is_empty() {
            let first = self
                .problems
                .first()
                .map_or("is the path right?", String::as_str);
            return Err(refusal(format!(
                "{uri} has no recordings with transcripts: expected a folder of WAV, FLAC, MP3 or \
                 Ogg files with LibriSpeech's *.trans.txt files or a CSV or TSV table ({first})"
            )));
        }
        tracing::info!(
            recordings = self.recordings.len(),
            "read the corpus at {uri}"
        );
        Ok(self.recordings)
    }
}

/// By audio file. `None` where rows disagree, since either could be the wrong one.
type Transcripts<'a> = BTreeMap<&'a str, Option<String>>;

fn add<'a>(
    transcripts: &mut Transcripts<'a>,
    key: Option<&'a str>,
    row: &Row,
) -> Result<(), String> {
    let Some(key) = key else {
        // Any other cell may be a transcript that slipped a column.
        let is_plain = |c: char| c.is_alphanumeric() || "-_./\\:".contains(c);
        let is_name = row.audio.chars().all(is_plain)
            && (audio_stem(&row.audio.to_lowercase()).is_some()
                || row.audio.contains(['-', '_']) && row.audio.contains(char::is_numeric));
        let name = if is_name {
            format!(" {:?}", row.audio)
        } else {
            String::new()
        };
        return Err(format!(
            "its audio file{name} is missing, or several files fit"
        ));
    };
    let transcript = row
        .transcript
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    let reason = if row.overflows {
        "is in a row with too many cells; put its transcript in quotes"
    } else if words(&transcript).is_empty() {
        "has no transcript"
    } else if transcript.len() > MAX_TRANSCRIPT_BYTES {
        "has a transcript of more than 400 bytes"
    } else if has_ambiguous_number(&transcript) {
        "has a year, a time or a decimal, which can be said in several ways; spell it out"
    } else {
        let known = transcripts.entry(key).or_insert(Some(transcript.clone()));
        *known = known.take().filter(|known| matches(known, &transcript));
        if known.is_some() {
            return Ok(());
        }
        "is given different transcripts, and is left out"
    };
    Err(format!("{} {reason}", key.escape_debug()))
}

fn has_ambiguous_number(transcript: &str) -> bool {
    let bytes = transcript.as_bytes();
    let is_split = |three: &[u8]| matches!(three, [b'0'..=b'9', b'.' | b':', b'0'..=b'9']);
    bytes.windows(3).any(is_split)
        || bytes
            .windows(4)
            .any(|four| four.iter().all(u8::is_ascii_digit))
}

/// The audio files, by lower-case name without folder or extension.
struct AudioFiles<'a> {
    by_name: HashMap<String, Vec<&'a str>>,
    /// Those with audio in or below them, each ending in `/`.
    folders: HashSet<&'a str>,
}

impl<'a> AudioFiles<'a> {
    fn new(keys: &[&'a str]) -> Self {
        let mut files: HashMap<String, Vec<&str>> = HashMap::new();
        let mut folders = HashSet::new();
        for key in keys {
            if let Some(stem) = audio_stem(&key.to_lowercase()) {
                files
                    .entry(file_name(stem).to_owned())
                    .or_default()
                    .push(key);
                folders.extend(key.match_indices('/').map(|(slash, _)| &key[..=slash]));
            }
        }
        Self {
            by_name: files,
            folders,
        }
    }

    /// The one file that a table in `folder` means by `cell`. Tables leave out the extension and
    /// `clips/` or `wavs/`, or hold absolute paths from the machine that wrote them.
    fn find(&self, folder: &str, cell: &str) -> Option<&'a str> {
        let cell = cell.replace('\\', "/");
        let cell = cell.trim_start_matches("./").trim_start_matches("../");
        let lower = cell.to_lowercase();
        let wanted = audio_stem(&lower).unwrap_or(&lower);
        // Where each speaker has a folder and a table, a missing 2.wav is not another's 2.wav.
        let may_be_elsewhere = cell.contains('/') || !self.folders.contains(folder);
        let fit = |key: &'a str| {
            let path = key
                .strip_prefix(folder)
                .or(may_be_elsewhere.then_some(key))?;
            let lower_path = path.to_lowercase();
            let stem = audio_stem(&lower_path)?;
            let shared = stem.len().min(wanted.len());
            let exactness = (stem == wanted, shared, path.ends_with(file_name(cell)));
            let fits = ends_with_path(stem, wanted) || ends_with_path(wanted, stem);
            fits.then_some(((key.starts_with(folder), exactness), stem.to_owned(), key))
        };
        let fits: Vec<_> = self
            .by_name
            .get(file_name(wanted))?
            .iter()
            .copied()
            .filter_map(fit)
            .collect();
        let (best, stem, key) = fits.iter().max()?;
        // One recording in two formats is no rival to itself.
        let is_rival = |(rank, other, _): &(_, String, &str)| rank == best && other != stem;
        (!fits.iter().any(is_rival)).then_some(key)
    }
}

pub fn is_hidden(key: &str) -> bool {
    key.split('/').any(|part| part.starts_with('.'))
}

pub fn is_audio(key: &str) -> bool {
    audio_stem(&key.to_lowercase()).is_some()
}

fn audio_stem(path: &str) -> Option<&str> {
    let (stem, extension) = path.rsplit_once('.')?;
    AUDIO_EXTENSIONS.contains(&extension).then_some(stem)
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn ends_with_path(path: &str, end: &str) -> bool {
    path.strip_suffix(end)
        .is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
}
