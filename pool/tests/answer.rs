use captchapool_pool::{MAX_ANSWER_BYTES, matches, word_error_rate, words};
use captchapool_tests::seeded;
use proptest::prelude::*;

#[test]
fn form_and_spelling_are_forgiven() {
    for response in [
        "  It’s   SEVEN grey sun-flowers!\n",
        "its 7 gray sunflowers",
        "“Ｉｔ'ｓ ７ gréy sun flowers.”",
    ] {
        assert!(
            matches("it's seven gray sunflowers", response),
            "{response}"
        );
    }
    assert!(matches(
        "MISTER SMITH PAID TWO HUNDRED FORTY ONE",
        "Mr. Smith paid 241."
    ));
    assert!(matches("one thousand two", "1,000, 2"));
}

#[test]
fn a_different_missing_or_extra_word_is_not() {
    for response in [
        "eleven green apples",
        "seven green apple",
        "seven apples",
        "seven green apples too",
        "",
    ] {
        assert!(!matches("seven green apples", response), "{response}");
    }
    assert!(!matches("", ""));
    assert!(!matches("a", &format!("a{}", " ".repeat(MAX_ANSWER_BYTES))));
}

#[test]
fn the_error_rate_counts_edits_over_the_answers_words() {
    assert_eq!(word_error_rate("a b c d", "A x c"), 0.5);
    assert_eq!(word_error_rate("a", "x y z"), 3.0);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_text_matches_its_own_stored_answer(text in "[a-z]{1,5} [ -~À-ÿ０-９]{0,40}") {
        prop_assert!(matches(&words(&text).join(" "), &text.to_uppercase().to_lowercase()));
    }

    #[test]
    fn no_two_numbers_match(a: u16, b: u16) {
        prop_assert_eq!(matches(&a.to_string(), &b.to_string()), a == b);
    }
}

#[test]
fn typos_are_forgiven_only_as_far_as_the_pool_allows() {
    let least_typos = |response| {
        let passes = |typos: &u32| {
            captchapool_pool::matches_with_typos("the tall farmer sold apples", response, *typos)
        };
        (0..=3).find(passes)
    };
    assert_eq!(least_typos("The tall farmer sold apples."), Some(0));
    assert_eq!(least_typos("the tall framer sold apples"), Some(1));
    assert_eq!(least_typos("the tall farmr sold appless"), Some(2));
    for response in [
        "the tall farmer told apples",
        "the tall former sold maples",
        "the tall farmer sold",
        "",
    ] {
        assert_eq!(least_typos(response), None, "{response}");
    }
}
