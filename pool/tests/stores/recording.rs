//! What passes between a gateway and a listener, and how a grid's picture is stored.

use bytes::Bytes;
use captchapool_pool::{Finding, Keyring, Recording};
use proptest::prelude::*;

proptest! {
    #![proptest_config(captchapool_tests::seeded(128))]

    #[test]
    fn a_recording_opens_only_whole_and_with_its_keys(nonce: [u8; 16], sentence in "(?s).{0,20}", clip: Vec<u8>, file: Vec<u8>, at: prop::sample::Index) {
        let keys = Keyring::generate();
        let sent = Recording { nonce, sentence, clip: clip.into(), file: file.into() };
        let sealed = sent.seal(&keys);
        let parts = |it: Recording| (it.nonce, it.sentence, it.clip, it.file);
        let sent = parts(sent);
        prop_assert_eq!(&parts(Recording::open(&sealed, &keys).unwrap()), &sent);
        prop_assert!(Recording::open(&sealed, &Keyring::generate()).is_err());
        let mut changed = sealed.to_vec();
        *at.get_mut(&mut changed) ^= 1;
        prop_assert!(Recording::open(&changed, &keys).ok().is_none_or(|it| parts(it) == sent));
    }

    #[test]
    fn a_finding_answers_only_its_own_request_and_its_length_tells_nothing(nonce: [u8; 16], other: [u8; 16], at: prop::sample::Index) {
        let (keys, finding) = (Keyring::generate(), at.get(&Finding::NAMES).0);
        let sealed = finding.seal(&nonce, &keys);
        prop_assert_eq!(Finding::open(&sealed, &nonce, &keys).unwrap(), finding);
        prop_assert_eq!(Finding::open(&sealed, &other, &keys).is_ok(), other == nonce);
        prop_assert_eq!(sealed.len(), Finding::Passed.seal(&nonce, &keys).len());
    }

    #[test]
    fn a_picture_is_split_off_only_where_the_wav_file_ends(samples: Vec<u8>, pixels: Vec<u8>) {
        let size = (samples.len() as u32 + 4).to_le_bytes();
        let wav = Bytes::from([&b"RIFF"[..], &size, b"\x89PNG", &samples].concat());
        let png = Bytes::from([&b"\x89PNG"[..], &pixels].concat());
        #[allow(deprecated, reason = "released programs read a grid this way")]
        let split_picture = captchapool_pool::split_picture;
        prop_assert_eq!(split_picture(&wav), (wav.clone(), None));
        prop_assert_eq!(split_picture(&[&wav[..], &png].concat().into()), (wav, Some(png)));
    }
}
