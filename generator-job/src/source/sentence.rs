//! The first edition's sentences, of 6 to 9 common words.
//!
//! The word lists avoid homophones and words with two spellings. They keep sentences inoffensive by
//! construction: people and animals are only ever subjects and get only mild traits, verbs act only
//! on objects, and colours and sizes describe only objects.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

#[derive(Clone, Copy)]
enum Slot {
    One(&'static str),
    Plural(&'static str),
}

use Slot::{One, Plural};

const DETERMINER: Slot = One(include_str!("words/determiners.txt"));
const NUMBER: Slot = One(include_str!("words/numbers.txt"));
const TRAIT: Slot = One(include_str!("words/traits.txt"));
const PERSON: Slot = One(include_str!("words/people.txt"));
const PEOPLE: Slot = Plural(include_str!("words/people.txt"));
const VERB: Slot = One(include_str!("words/verbs.txt"));
const QUALITY: Slot = One(include_str!("words/qualities.txt"));
const THING: Slot = One(include_str!("words/things.txt"));
const THINGS: Slot = Plural(include_str!("words/things.txt"));
const PREPOSITION: Slot = One(include_str!("words/prepositions.txt"));
const PLACE: Slot = One(include_str!("words/places.txt"));
const THE: Slot = One("the");

/// A number or determiner tells the listener whether each noun is plural, wherever length allows.
const PATTERNS: [&[Slot]; 6] = [
    &[NUMBER, TRAIT, PEOPLE, VERB, QUALITY, THINGS],
    &[DETERMINER, TRAIT, PERSON, VERB, NUMBER, QUALITY, THINGS],
    &[NUMBER, TRAIT, PEOPLE, VERB, DETERMINER, QUALITY, THING],
    &[
        DETERMINER,
        TRAIT,
        PERSON,
        VERB,
        THINGS,
        PREPOSITION,
        THE,
        PLACE,
    ],
    &[
        DETERMINER,
        TRAIT,
        PERSON,
        VERB,
        NUMBER,
        THINGS,
        PREPOSITION,
        THE,
        PLACE,
    ],
    &[
        NUMBER,
        PEOPLE,
        VERB,
        DETERMINER,
        QUALITY,
        THING,
        PREPOSITION,
        THE,
        PLACE,
    ],
];

impl Slot {
    fn words(self) -> Vec<&'static str> {
        let (One(list) | Plural(list)) = self;
        list.split_whitespace().collect()
    }

    fn draw(self, rng: &mut impl Rng) -> String {
        self.inflect(self.words().choose(rng).copied().unwrap_or_default())
    }

    fn inflect(self, word: &str) -> String {
        match self {
            One(_) => word.to_owned(),
            Plural(_) => plural(word),
        }
    }
}

/// For each pattern, the words that each of its slots can hold.
pub fn patterns() -> Vec<Vec<Vec<String>>> {
    let forms = |slot: &Slot| slot.words().iter().map(|word| slot.inflect(word)).collect();
    (PATTERNS
        .iter()
        .map(|slots| slots.iter().map(forms).collect()))
    .collect()
}

/// Lower-case words with single spaces, in which no word but "the" occurs twice.
pub fn draw(rng: &mut impl Rng) -> String {
    let pattern = PATTERNS[rng.random_range(0..PATTERNS.len())];
    loop {
        let words: Vec<String> = pattern.iter().map(|slot| slot.draw(rng)).collect();
        let repeats =
            |(index, word): (usize, &String)| word != "the" && words[..index].contains(word);
        if !words.iter().enumerate().any(repeats) {
            return words.join(" ");
        }
    }
}

fn plural(noun: &str) -> String {
    let after_consonant = |stem: &&str| !stem.ends_with(['a', 'e', 'o', 'u']);
    if let Some(stem) = noun.strip_suffix('y').filter(after_consonant) {
        return format!("{stem}ies");
    }
    let takes_es = ["s", "x", "ch", "sh", "ato"]
        .iter()
        .any(|end| noun.ends_with(end));
    format!("{noun}{}", if takes_es { "es" } else { "s" })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;

    #[test]
    fn there_are_at_least_two_to_the_forty_sentences_and_no_pattern_is_small() {
        let distinct = |slot: &Slot| slot.words().into_iter().collect::<HashSet<_>>().len() as f64;
        let sizes = PATTERNS.map(|pattern| pattern.iter().map(distinct).product::<f64>());
        assert!(sizes.iter().sum::<f64>().log2() > 43.0, "{sizes:?}");
        assert!(sizes.iter().all(|size| size.log2() > 36.0), "{sizes:?}");
    }

    #[test]
    fn sentences_have_six_to_nine_words_and_do_not_recur() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let sentences: HashSet<String> = (0..5000).map(|_| draw(&mut rng)).collect();
        assert_eq!(sentences.len(), 5000);
        let lengths: HashSet<usize> = sentences.iter().map(|s| s.split(' ').count()).collect();
        assert_eq!(lengths, HashSet::from([6, 7, 8, 9]));
    }

    #[test]
    fn every_word_is_already_in_the_form_that_matching_compares() {
        for word in PATTERNS.concat().into_iter().flat_map(Slot::words) {
            assert_eq!(captchapool_pool::words(word), [word]);
        }
    }

    #[test]
    fn plurals_are_spelt_as_people_spell_them() {
        let plurals = ["box", "puppy", "toy", "tomato", "photo", "coach"].map(plural);
        assert_eq!(
            plurals,
            ["boxes", "puppies", "toys", "tomatoes", "photos", "coaches"]
        );
    }
}
