//! What edition 2 knows of a pool's sentences, for marking them and for searching them.

use std::collections::BTreeMap;

use anyhow::Result;
use captchapool_pool::AnswerKey;

use crate::attack::Grammar;
use crate::context::Context;
use crate::medium::interface::Speech;
use crate::source::pack::Pack;

pub struct Language {
    pub grammar: Grammar,
    vocabulary: Vec<String>,
    homophones: BTreeMap<String, Vec<String>>,
}

impl Language {
    /// `None` in the first edition.
    pub fn of(context: &Context, speech: &dyn Speech) -> Result<Option<Self>> {
        let (spec, stores) = (&context.spec, &context.models.stores);
        let Some(pack) = Pack::of(spec)? else {
            return Ok(None);
        };
        let language = |grammar| {
            Ok(Self {
                grammar: grammar?,
                vocabulary: speech.vocabulary(spec, stores)?,
                homophones: pack.homophones,
            })
        };
        speech.grammar(spec, stores).map(language).transpose()
    }

    pub fn answer_key(&self, answer: &str) -> AnswerKey {
        let can_begin = |words: &str| self.grammar.can_begin(words);
        AnswerKey::new(answer, &self.vocabulary, &self.homophones, can_begin)
    }
}

#[cfg(test)]
mod tests {
    use captchapool_pool::design::Question;
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn english() -> (Language, Pack) {
        let pack = Pack::english().unwrap();
        let language = Language {
            grammar: Grammar::of_automaton(&pack.automaton),
            vocabulary: pack.vocabulary(),
            homophones: pack.homophones.clone(),
        };
        (language, pack)
    }

    #[test]
    fn a_homophone_or_an_unheard_s_passes_and_another_possible_word_does_not() {
        let answer = "the brave knight packed eight green bottles";
        let key = english().0.answer_key(answer);
        let passes =
            |from, to| Question::default().accepts_with(&key, answer, &answer.replace(from, to), 0);
        assert!(passes("knight", "night") && passes("eight", "ate") && passes("bottles", "bottle"));
        assert!(!passes("eight", "eighty") && !passes("eight", "eighti"));
    }

    #[test]
    fn a_text_does_not_pass_for_both_a_singular_and_a_plural_sentence() {
        let answer = "four brave knights packed eight green bottles";
        let key = english().0.answer_key(answer);
        let singular = "your brave knight packed eight green bottles";
        assert!(!Question::default().accepts_with(&key, answer, singular, 0));
    }

    /// A wrong key is as likely to be changed as dropped or followed by another.
    fn typed(text: &str, error_rate: f64, rng: &mut ChaCha8Rng) -> String {
        let key = |key: char| {
            let other = rng.random_range('a'..='z');
            match rng.random_bool(error_rate).then(|| rng.random_range(0..3)) {
                None => key.to_string(),
                Some(0) => other.to_string(),
                Some(1) => String::new(),
                Some(_) => format!("{key}{other}"),
            }
        };
        text.chars().map(key).collect()
    }

    /// It prints the figures in `docs/editions.md`.
    #[test]
    fn simulated_typists_pass_far_more_often_with_an_answer_key() {
        const SENTENCES: usize = 200;
        const TYPISTS: usize = 10;
        let ((language, pack), mut rng) = (english(), ChaCha8Rng::seed_from_u64(1));
        let answers = Vec::from_iter((0..SENTENCES).map(|_| pack.draw(&mut rng).unwrap()));
        let keys = Vec::from_iter(answers.iter().map(|answer| language.answer_key(answer)));
        let none = AnswerKey::default();
        for error_rate in [0.0115, 0.023] {
            let mut passed = [0; 5];
            for (answer, key) in answers.iter().zip(&keys).cycle().take(SENTENCES * TYPISTS) {
                let response = typed(answer, error_rate, &mut rng);
                let settings = [(&none, 0), (&none, 1), (&none, 3), (key, 0), (key, 1)];
                for (count, (key, typos)) in passed.iter_mut().zip(settings) {
                    *count +=
                        u32::from(Question::default().accepts_with(key, answer, &response, typos));
                }
            }
            let shares = passed.map(|count| f64::from(count) / (SENTENCES * TYPISTS) as f64);
            println!(
                "At {error_rate}, with 0, 1 and 3 typos and with a key and 0 and 1: {shares:.3?}"
            );
            assert!(shares.is_sorted(), "{shares:?}");
            assert!(1.0 - shares[3] < (1.0 - shares[2]) / 2.0, "{shares:?}");
        }
    }
}
