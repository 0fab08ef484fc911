use captchapool_audio::telephone::{self, Law};
use captchapool_audio::{events, rms};
use proptest::prelude::*;

fn tone(hz: f32, rate_hz: f32, samples: usize, amplitude: f32) -> Vec<f32> {
    let at = |n: usize| amplitude * (std::f32::consts::TAU * hz * n as f32 / rate_hz).sin();
    (0..samples).map(at).collect()
}

#[test]
fn the_audible_event_is_found_in_a_long_quiet_recording() {
    let hum = |samples| tone(100.0, 16e3, samples, 20.0);
    let wave = [hum(50_000), tone(900.0, 16e3, 4800, 5000.0), hum(20_000)].concat();
    let event = events::loudest_event(&wave, 16_000);
    assert!((4800..5600).contains(&event.len()) && rms(event) > 3000.0);
}

#[test]
fn the_line_keeps_only_the_telephone_band() {
    for (hz, is_kept) in [
        (150.0, false),
        (400.0, true),
        (3200.0, true),
        (3700.0, false),
    ] {
        let heard = telephone::line(&tone(hz, 8e3, 8000, 1414.0), Law::A).unwrap();
        let expected = if is_kept { 1000.0 } else { 0.0 };
        assert!(
            heard.len() == 16_000 && (rms(&heard[2000..14_000]) - expected).abs() < 20.0,
            "{hz}"
        );
    }
}

proptest! {
    #![proptest_config(captchapool_tests::seeded(32))]

    #[test]
    fn a_row_is_cut_at_its_gaps(lengths in prop::collection::vec(3200..12_000usize, 1..6), noise in 0f32..500.0) {
        let (mut wave, mut spans) = (vec![0.0; 8000], Vec::new());
        for length in lengths {
            spans.push(wave.len()..wave.len() + length);
            wave.extend(tone(500.0, 16e3, length, 2500.0).into_iter().chain([0.0; 8000]));
        }
        let hum = tone(300.0, 16e3, wave.len(), noise);
        let wave: Vec<f32> = wave.iter().zip(hum).map(|(a, b)| a + b).collect();
        let pieces = events::pieces(&wave);
        prop_assert_eq!(pieces.len(), spans.len());
        for (piece, span) in pieces.iter().zip(spans) {
            prop_assert!(piece.start <= span.start && span.end <= piece.end && piece.len() < span.len() + 2000);
        }
    }

    #[test]
    fn no_recording_is_too_short_to_search(wave in prop::collection::vec(-9e3f32..9e3, 0..400), most in 0..500usize) {
        prop_assert!(events::loudest_event(&wave, most).len() <= most);
        prop_assert!(events::pieces(&wave).is_empty());
    }
}
