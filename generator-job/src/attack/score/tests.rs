use super::*;

const RIGHT: &str = "7 Green apples.";
const WRONG: &str = "seven green maples";

/// Two judges and two clean-ups. Each clip says which of the four pairs solves it.
fn findings_at(
    odds: Odds,
    clips: &[Option<usize>],
    clean: &str,
    second: Option<JudgeState>,
) -> Findings {
    let trial = |winner: &Option<usize>| {
        let text = |pair| if *winner == Some(pair) { RIGHT } else { WRONG }.to_owned();
        let heard = |judge: usize| Heard {
            attacked: vec![text(2 * judge), text(2 * judge + 1)],
            clean: Some(clean.into()),
        };
        Trial {
            answer: "seven green apples".into(),
            question: Question::default(),
            transcript: "seven green apples".into(),
            typos: 0,
            heard: vec![vec![Some(heard(0))], vec![Some(heard(1))]],
        }
    };
    let row = |absence| Row {
        name: String::new(),
        suffixes: vec![""],
        absence,
        note: None,
    };
    let trials: Vec<Trial> = clips.iter().map(trial).collect();
    Findings::new(&[row(None), row(second)], &["a", "b"], &trials, odds)
}

fn findings(clips: &[Option<usize>], clean: &str, second: Option<JudgeState>) -> Findings {
    let odds = Odds {
        blind_guess: 0.0,
        rounds: 1,
    };
    findings_at(odds, clips, clean, second)
}

#[test]
fn where_answers_are_few_an_attacker_has_one_attempt_and_never_less_than_a_guess() {
    let rate = |rounds, clips: &[Option<usize>]| {
        let odds = Odds {
            blind_guess: 0.125,
            rounds,
        };
        findings_at(odds, clips, RIGHT, None).rate.unwrap()
    };
    let lucky = [Some(0), Some(1), Some(3), Some(3)];
    assert_eq!([rate(1, &lucky).sroa, rate(2, &lucky).sroa], [0.5, 0.25]);
    let none = rate(2, &[None; 500]);
    assert_eq!([none.lower, none.sroa, none.upper], [1.0 / 64.0; 3]);
}

#[test]
fn an_attack_is_allowed_the_typos_that_the_gateway_allows() {
    let solved = |typos| {
        let trial = Trial {
            answer: "seven green apples".into(),
            question: Question::default(),
            transcript: "seven green apples".into(),
            typos,
            heard: Vec::new(),
        };
        let heard = ["seven green apple".to_owned()];
        score([(&trial, &heard[..])].into_iter())
            .unwrap()
            .rate
            .solved
    };
    assert_eq!([solved(0), solved(1)], [0, 1]);
}

#[test]
fn the_pool_counts_a_clip_that_any_judge_solves_under_any_clean_up() {
    let found = findings(&[Some(0), Some(1), Some(3), None], RIGHT, None);
    let solved = |score: Score| score.rate.solved;
    assert_eq!(found.complete_rate().unwrap().sroa, 0.75);
    assert_eq!(found.judges[0].best.map(solved), Some(2));
    let pairs = &found.judges[1].clean_ups;
    assert_eq!([solved(pairs[0].score), solved(pairs[1].score)], [0, 1]);
    assert!((pairs[1].score.wer - 0.25).abs() < 1e-9);
}

#[test]
fn a_verdict_needs_the_whole_interval_on_one_side() {
    let verdict = |solved: usize, clips: usize| {
        let clips: Vec<_> = (0..clips).map(|n| (n < solved).then_some(0)).collect();
        findings(&clips, RIGHT, None).verdict(0.02)
    };
    assert_eq!(verdict(0, 188), Verdict::Undecided);
    assert_eq!(verdict(0, 189), Verdict::Holds);
    assert_eq!(verdict(2, 50), Verdict::Undecided);
    assert_eq!(verdict(3, 50), Verdict::Drifted);
}

#[test]
fn a_judge_that_is_down_gives_no_figure_but_hides_no_drift() {
    let down = Some(JudgeState::Down);
    let found = findings(&[None; 300], RIGHT, down);
    assert_eq!(found.verdict(0.02), Verdict::Unknown);
    assert_eq!((found.complete_rate(), found.judges[1].best), (None, None));
    let found = findings(&[Some(0); 5], RIGHT, down);
    assert_eq!(found.verdict(0.02), Verdict::Drifted);
}

#[test]
fn judges_that_fail_on_clean_speech_prove_nothing() {
    let found = findings(&[None; 300], WRONG, None);
    assert_eq!(found.judges[0].state, JudgeState::FailsOnClean);
    assert_eq!(found.verdict(0.02), Verdict::Unknown);
}
