//! A clip's files as one value in the state: its revision, its WAV file, and any picture. Replicas
//! of different releases read one another's, so this layout is fixed. Pure.

use bytes::Bytes;
use captchapool_pool::StoredClip;

const REVISION_BYTES: usize = 12;
/// Where a WAV header states the bytes that follow it, and the bytes a second.
const SIZE_AT: usize = 4;
const BYTE_RATE_AT: usize = 28;

#[derive(Debug, PartialEq)]
pub struct Media {
    pub audio: Bytes,
    pub picture: Option<Bytes>,
}

pub fn pack(revision: &str, clip: &StoredClip) -> Vec<u8> {
    let picture = clip.picture.as_deref().unwrap_or_default();
    [revision.as_bytes(), &clip.audio, picture].concat()
}

/// Makes the clip's files slices of their packed copy, so that they are in memory once.
pub fn point_into(clip: &mut StoredClip, packed: &Bytes) {
    let mut files = packed.slice(packed.len() - clip.size_bytes()..);
    clip.audio = files.split_to(clip.audio.len());
    clip.picture = clip.picture.is_some().then_some(files);
}

/// The revision, and the files end to end.
pub fn unpack(packed: &Bytes) -> Option<(&str, Bytes)> {
    let revision = std::str::from_utf8(packed.get(..REVISION_BYTES)?).ok()?;
    Some((revision, packed.slice(REVISION_BYTES..)))
}

/// `None` if nothing follows the WAV file.
pub fn split(files: &Bytes) -> Option<Media> {
    let end = header_field(files, SIZE_AT)? as usize + SIZE_AT + size_of::<u32>();
    (end < files.len()).then(|| Media {
        audio: files.slice(..end),
        picture: Some(files.slice(end..)),
    })
}

pub fn length_ms(wav: &[u8]) -> u32 {
    let byte_rate = header_field(wav, BYTE_RATE_AT).unwrap_or(0);
    let length = (wav.len() as u64 * 1000).checked_div(byte_rate.into());
    length.unwrap_or(0) as u32
}

fn header_field(wav: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*wav.get(at..)?.first_chunk()?))
}

#[cfg(test)]
mod tests {
    use captchapool_tests::gateway::{REVISION, numbered_clip};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(captchapool_tests::seeded(128))]

        #[test]
        fn packed_files_come_back_whatever_the_picture_holds(
            sample_bytes in 8..200u32,
            picture in prop::option::of(prop::collection::vec(any::<u8>(), 1..20)),
        ) {
            let mut clip = StoredClip::from(numbered_clip(sample_bytes));
            clip.picture = picture.map(Bytes::from);
            let packed = Bytes::from(pack(REVISION, &clip));
            let (revision, files) = unpack(&packed).unwrap();
            let media = split(&files).unwrap_or(Media { audio: files, picture: None });
            prop_assert_eq!((revision, &media.audio, &media.picture), (REVISION, &clip.audio, &clip.picture));
            let mut shared = clip.clone();
            point_into(&mut shared, &packed);
            prop_assert_eq!(shared, clip);
        }
    }
}
