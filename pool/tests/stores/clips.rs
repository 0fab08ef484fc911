//! A clip's audio, picture and quality, and how format 1 lays them out.

use std::sync::Arc;

use bytes::Bytes;
use captchapool_crds::spec::Design;
use captchapool_pool::design::{Question, Script};
use captchapool_pool::store::FolderStore;
use captchapool_pool::{
    AudioQuality, BatchId, ClipSecret, ClipSource, Keyring, Mishearings, Pool, Run, StoredClip,
};
use jiff::Timestamp;
use tempfile::TempDir;

use crate::REVISION;
use crate::suite::{keys_of, read};

const PNG: &[u8] = b"\x89PNG served";

pub fn folder_pool() -> (TempDir, Pool, Keyring) {
    let root = tempfile::tempdir().unwrap();
    let pool = Pool::new(Arc::new(FolderStore::new(root.path())));
    (root, pool, Keyring::generate())
}

fn wav(sample: u8) -> Bytes {
    [&b"RIFF\x14\0\0\0"[..], &[sample; 20]].concat().into()
}

pub fn clip(id: &str, design: Design) -> StoredClip {
    let script = Script {
        question: Question {
            design,
            subject: "cats".into(),
        },
        rounds: 1,
        body_ms: 0,
        pieces: Vec::new(),
    };
    let secret = ClipSecret {
        answer: "1 2".into(),
        transcript: String::new(),
        origin: String::new(),
        script: Some(script),
    };
    StoredClip::new(id, wav(1), secret)
}

fn grid(id: &str) -> StoredClip {
    let clip = clip(id, Design::Grid);
    clip.with_picture(PNG).with_picture_snr_db(21.5)
}

fn new_id(keys: &Keyring, clips: u32) -> BatchId {
    BatchId::new(REVISION, &Run::named("test"), keys, clips, Timestamp::now())
}

#[tokio::test]
async fn a_grid_comes_back_in_parts_and_is_stored_as_format_1_has_it() {
    let (_root, pool, keys) = folder_pool();
    let (id, clips) = (new_id(&keys, 1), [grid("a")]);
    pool.write_clips(&id, &clips, &keys).await.unwrap();
    assert_eq!(pool.read_clips(&id, &keys).await.unwrap(), clips);

    let audio = read(&pool, &format!("audio/{id}.bin")).await;
    assert_eq!(audio, [&wav(1), PNG].concat());
    let joined = pool.read_batch(&id, &keys).await.unwrap().remove(0);
    #[allow(deprecated, reason = "released programs read a grid this way")]
    let split = captchapool_pool::split_picture(&joined.wav);
    assert_eq!(split, (wav(1), Some(PNG.into())));
    assert_eq!((joined.snr_db, joined.stoi), (21.5, 1.0));
}

#[tokio::test]
async fn audio_that_looks_as_if_it_ended_in_a_picture_stays_whole() {
    let (_root, pool, keys) = folder_pool();
    let mut clip = clip("a", Design::Math).with_quality(AudioQuality::new(15.5, 0.875));
    clip.audio = [&wav(1), PNG].concat().into();
    let (id, clips) = (new_id(&keys, 1), [clip]);
    pool.write_clips(&id, &clips, &keys).await.unwrap();
    assert_eq!(pool.read_clips(&id, &keys).await.unwrap(), clips);
}

#[tokio::test]
async fn a_picture_that_could_not_be_read_back_is_refused() {
    let (_root, pool, keys) = folder_pool();
    let mut cut_short = grid("a");
    cut_short.audio.truncate(10);
    for (clip, reason) in [
        (clip("a", Design::Math).with_picture(PNG), "design has none"),
        (cut_short, "not one whole WAV file"),
    ] {
        let refused = pool.write_clips(&new_id(&keys, 1), &[clip], &keys).await;
        assert!(refused.unwrap_err().to_string().contains(reason));
    }
    assert!(keys_of(&pool, "").await.is_empty());
}

#[tokio::test]
async fn returned_grids_keep_their_pictures_and_their_sources() {
    let (_root, pool, keys) = folder_pool();
    let (id, clips) = (new_id(&keys, 2), [grid("a"), grid("b")]);
    let sources = [2, 3].map(|n| ClipSource::new(wav(n)).with_picture(vec![n; PNG.len()]));
    pool.write_clip_sources(&id, &sources, &keys).await.unwrap();
    pool.write_clips(&id, &clips, &keys).await.unwrap();
    pool.retire_batches(std::slice::from_ref(&id), 2)
        .await
        .unwrap();
    assert_eq!(pool.read_used_clips(&id, &keys).await.unwrap(), clips);

    let unserved = &clips[1..];
    pool.return_stored_clips(&id, unserved, &keys)
        .await
        .unwrap();
    let returned = pool.inventory().await.unwrap().unclaimed.remove(0);
    assert_eq!(pool.read_clips(&returned, &keys).await.unwrap(), unserved);
    let found = pool.read_clip_sources(&returned, unserved, &keys).await;
    assert_eq!(found.unwrap().unwrap(), sources[1..]);
}

#[tokio::test]
async fn what_recognisers_heard_is_sealed_and_stays_with_a_returned_clip() {
    const HEARD: &str = "walruses were heard instead";
    let (_root, pool, keys) = folder_pool();
    let misheard = |(id, heard)| {
        let clip = clip(id, Design::Math).with_quality(AudioQuality::new(15.5, 0.875));
        clip.with_mishearings(Mishearings::of("1 2", [heard]))
    };
    let (id, clips) = (new_id(&keys, 2), [("a", ""), ("b", HEARD)].map(misheard));
    pool.write_clips(&id, &clips, &keys).await.unwrap();
    assert_eq!(pool.read_clips(&id, &keys).await.unwrap(), clips);
    assert_eq!(id.format(), 1, "a released gateway must still serve it");
    let manifest = read(&pool, &format!("batches/{id}.json")).await;
    assert!(!String::from_utf8(manifest).unwrap().contains("walrus"));

    assert!(pool.claim(&id).await.unwrap());
    pool.return_stored_clips(&id, &clips[1..], &keys)
        .await
        .unwrap();
    let returned = pool.inventory().await.unwrap().unclaimed.remove(0);
    let returned = pool.read_clips(&returned, &keys).await.unwrap();
    assert!(returned[0].mishearings.give_away("1 2", HEARD));
}
