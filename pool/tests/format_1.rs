//! What the programs of 11abe9d know, frozen. They are deployed and cannot change, so never edit the
//! `released` module to make a test pass: give what is new a new format.

use std::sync::Arc;

use captchapool_pool::design::{Piece, Question, Script};
use captchapool_pool::store::FolderStore;
use captchapool_pool::{BatchId, ClipSecret, Keyring, ObjectKind, Pool, Run, StoredClip};
use jiff::Timestamp;
use proptest::prelude::*;
use serde_json::{Value, json};

mod released {
    use serde_json::{Value, json};

    pub const DESIGNS: [&str; 9] = [
        "Sentence",
        "Alphanumeric",
        "Pauses",
        "Math",
        "Character",
        "Categories",
        "Digits",
        "SpokenRepeat",
        "Grid",
    ];

    pub const BATCH_OBJECTS: [(&str, &str); 5] = [
        ("batches", "json"),
        ("audio", "bin"),
        ("claims", "json"),
        ("sources", "json"),
        ("retired", "json"),
    ];

    /// Every field that is sealed.
    pub fn secret(design: &Value) -> Value {
        json!({
            "answer": "a", "transcript": "t", "origin": "o",
            "script": {
                "question": {"design": design, "subject": "s"}, "rounds": 1, "bodyMs": 2,
                "pieces": [{"word": "w", "startMs": 3, "endMs": 4}],
            },
        })
    }

    /// The gateway claims, and the operator retires, sweeps or deletes, only those objects in a
    /// batch's folders that pass this, and the folder store's temporary files.
    pub fn is_of_a_batch(key: &str) -> bool {
        let name = || parse(key.split_once('/')?.1.split_once('.')?.0);
        name().is_some_and(|name| {
            let mut objects = BATCH_OBJECTS.iter();
            objects.any(|(folder, extension)| format!("{folder}/{name}.{extension}") == key)
        })
    }

    /// The name as it is written again from its parts.
    fn parse(text: &str) -> Option<String> {
        let parts: Vec<&str> = text.splitn(6, '-').collect();
        let [revision, created, clips, run, key, nonce] = parts[..] else {
            return None;
        };
        let is_hex = |part: &&str| part.len() == 12 && part.bytes().all(|b| b.is_ascii_hexdigit());
        let (created, clips) = (created.parse::<u32>().ok()?, clips.parse::<u16>().ok()?);
        let name = format!("{revision}-{created}-{clips}-{run}-{key}-{nonce}");
        ([revision, run, key, nonce].iter().all(is_hex) && name == text).then_some(name)
    }
}

fn keys_of(name: &str) -> [String; 5] {
    released::BATCH_OBJECTS.map(|(folder, extension)| format!("{folder}/{name}.{extension}"))
}

/// The format that a listing gives a batch of this name, if it is newer than this release.
fn listed_as_newer(name: &str) -> Option<u32> {
    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir(root.path().join("batches")).unwrap();
    std::fs::write(root.path().join(format!("batches/{name}.json")), "").unwrap();
    let pool = Pool::new(Arc::new(FolderStore::new(root.path())));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let inventory = runtime.block_on(pool.full_inventory()).unwrap();
    inventory.newer.first().map(|batch| batch.format)
}

prop_compose! {
    fn first_format_name()(revision in "[0-9a-f]{12}", run: String, clips: u16, second: u32) -> String {
        let created = Timestamp::from_second(second.into()).unwrap();
        BatchId::new(&revision, &Run::named(&run), &Keyring::generate(), clips.into(), created).to_string()
    }
}

proptest! {
    #![proptest_config(captchapool_tests::seeded(128))]

    #[test]
    fn a_name_of_format_1_is_one_that_the_release_takes(name in first_format_name()) {
        prop_assert!(keys_of(&name).iter().all(|key| released::is_of_a_batch(key)));
        prop_assert_eq!(listed_as_newer(&name), None);
    }

    #[test]
    fn the_release_rejects_every_object_of_a_newer_batch(
        stem in prop_oneof![first_format_name(), "[-0-9a-f]{1,80}"],
        format in prop_oneof![2..20u32, 2..=u32::MAX],
    ) {
        let name = format!("{stem}-format{format}");
        prop_assert!(!keys_of(&name).iter().any(|key| released::is_of_a_batch(key)));
        if format > ObjectKind::Batch.format() {
            prop_assert_eq!(BatchId::parse(&name), None);
            prop_assert_eq!(listed_as_newer(&name), Some(format));
        }
    }
}

/// Every design that a manifest can name.
fn designs() -> Vec<Value> {
    let definition = json!(captchapool_crds::definition());
    let spec =
        &definition["spec"]["versions"][0]["schema"]["openAPIV3Schema"]["properties"]["spec"];
    let design = &spec["properties"]["challenge"]["properties"]["design"];
    design["enum"].as_array().unwrap().clone()
}

fn secret(design: &Value) -> ClipSecret {
    let script = Script {
        question: Question {
            design: serde_json::from_value(design.clone()).unwrap(),
            subject: "s".into(),
        },
        rounds: 1,
        body_ms: 2,
        pieces: vec![Piece {
            word: "w".into(),
            start_ms: 3,
            end_ms: 4,
        }],
    };
    ClipSecret {
        answer: "a".into(),
        transcript: "t".into(),
        origin: "o".into(),
        script: Some(script),
    }
}

#[test]
fn a_batch_has_format_1_if_and_only_if_the_release_knows_all_that_it_seals() {
    let (run, keys, designs) = (Run::named("test"), Keyring::generate(), designs());
    assert!(designs.len() >= released::DESIGNS.len());
    for design in designs {
        let secret = secret(&design);
        let is_known = released::DESIGNS.iter().any(|known| design == *known)
            && json!(secret) == released::secret(&design);
        let clips = [StoredClip::new("a", "audio", secret)];
        let id = BatchId::for_clips("0123456789ab", &run, &keys, &clips, Timestamp::now());
        assert_eq!(id.format() == 1, is_known, "{design}");
        assert_eq!(BatchId::parse(&id.to_string()), Some(id), "{design}");
    }
}
