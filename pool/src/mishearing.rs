//! What recognisers made of a clip. They go wrong in ways that people do not, so a wrong answer
//! that is like one of theirs gives a bot away.

use serde::{Deserialize, Serialize};

use crate::answer::{MAX_ANSWER_BYTES, words};

const MOST_TEXTS: usize = 8;
/// A recogniser can repeat itself without end, so only the start of a text counts.
const MOST_BYTES: usize = 160;
/// Recognisers write "thank you" or "I don't know" for noise, and so might a person who gives up.
const LEAST_LETTERS: usize = 16;
/// Each is a share of the letters that must change to turn one text into the other.
const NEAR: f64 = 0.4;
const FAR: f64 = 0.4;

/// Texts that are far from the answer, each as its [`words`] with spaces between.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Mishearings(Vec<String>);

impl Mishearings {
    /// Keeps those of the texts `heard` that could give a bot away.
    pub fn of<'a>(answer: &str, heard: impl IntoIterator<Item = &'a str>) -> Self {
        let (answer, mut texts) = (start_of(answer), Vec::new());
        for text in heard.into_iter().map(start_of) {
            if is_telling(&text, &answer) && !texts.contains(&text) && texts.len() < MOST_TEXTS {
                texts.push(text);
            }
        }
        Self(texts)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `response` is near one of them and far from `answer`.
    pub fn give_away(&self, answer: &str, response: &str) -> bool {
        if self.is_empty() || response.len() > MAX_ANSWER_BYTES {
            return false;
        }
        let response = start_of(response);
        is_telling(&response, &start_of(answer))
            && self.0.iter().any(|text| distance(text, &response) < NEAR)
    }
}

/// They would help to guess the answer.
impl std::fmt::Debug for Mishearings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "<{} mishearings>", self.0.len())
    }
}

fn start_of(text: &str) -> String {
    let mut text = words(text).join(" ");
    text.truncate(text.floor_char_boundary(MOST_BYTES));
    text
}

fn is_telling(text: &str, answer: &str) -> bool {
    letters(text).len() >= LEAST_LETTERS && distance(text, answer) >= FAR
}

fn letters(text: &str) -> Vec<char> {
    text.chars().filter(|letter| *letter != ' ').collect()
}

fn distance(one: &str, other: &str) -> f64 {
    let (one, other) = (letters(one), letters(other));
    strsim::generic_levenshtein(&one, &other) as f64 / one.len().max(other.len()).max(1) as f64
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const ANSWER: &str = "three thirsty librarians dropped every soft toaster";
    const HEARD: &str = "We first see my variance, not very so close to her.";

    #[test]
    fn only_an_answer_that_is_like_a_recognisers_and_unlike_the_truth_gives_a_bot_away() {
        let close = "three thirsty libraries dropped every soft poster";
        let heard = Mishearings::of(ANSWER, [HEARD, close, "I don't know.", "", HEARD]);
        assert_eq!(heard.0.len(), 1);
        let gives_away = |response| heard.give_away(ANSWER, response);
        assert!(gives_away(HEARD));
        assert!(gives_away("WE FIRST SEE BY VARIANTS NOT VERY CLOSE TO HER"));
        let unrelated = "sorry but this is too noisy for me";
        for human in [ANSWER, close, "three thirsty", "i dont know", unrelated, ""] {
            assert!(!gives_away(human), "{human}");
        }
    }

    #[test]
    fn a_recogniser_that_repeats_itself_is_known_by_its_start() {
        let heard = Mishearings::of(ANSWER, [&*"la première ".repeat(500)]);
        assert!(heard.0[0].len() <= MOST_BYTES);
        assert!(heard.give_away(ANSWER, &"la première ".repeat(40)));
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(256))]

        #[test]
        fn slips_of_typing_never_give_a_person_away_even_if_a_recogniser_made_the_same(
            answer in "[a-z]{4,9}( [a-z]{4,9}){5,8}",
            slips in prop::collection::vec((any::<prop::sample::Index>(), "[a-z]{0,2}"), 0..5),
        ) {
            let mut typed = answer.clone();
            for (place, keys) in slips {
                let place = place.index(typed.len());
                typed.replace_range(place..=place, &keys);
            }
            prop_assert!(!Mishearings(vec![typed.clone()]).give_away(&answer, &typed));
        }

        #[test]
        fn what_is_sealed_is_bounded_whatever_was_heard(
            heard in prop::collection::vec(".{0,300}", 0..12),
        ) {
            let kept = Mishearings::of(ANSWER, heard.iter().map(String::as_str));
            prop_assert!(serde_json::json!(kept).to_string().len() < MOST_TEXTS * (MOST_BYTES + 4));
        }
    }
}
