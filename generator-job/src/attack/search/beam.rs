//! The likeliest sentences of a grammar, for a model that writes a token at a time.

use std::collections::HashSet;

use anyhow::Result;

use super::grammar::{Grammar, NodeId};
use super::tokens::{TokenIndex, likeliest, next_chances};
use crate::recogniser::Hypotheses;

/// The log-probability of each sentence, written with the longest tokens. `None` for one that the
/// model cannot write. `model` must be at its start.
pub fn score(
    sentences: &[String],
    index: &TokenIndex,
    model: &mut dyn Hypotheses,
) -> Result<Vec<Option<f32>>> {
    let texts: Vec<String> = sentences.iter().map(|one| format!(" {one}")).collect();
    let mut scores = vec![None; sentences.len()];
    // Each unfinished sentence's number, its row in the model, what is left of it, and its score.
    let mut open = Vec::from_iter(
        texts
            .iter()
            .enumerate()
            .map(|(at, text)| (at, 0, &text[..], 0.0)),
    );
    loop {
        let (rows, mut steps) = (next_chances(model)?, Vec::new());
        for (at, row, rest, score) in std::mem::take(&mut open) {
            if rest.is_empty() {
                let whole = score + likeliest(&index.ends, &rows[row]).1;
                scores[at] = whole.is_finite().then_some(whole);
            } else if let Some((tokens, rest)) = index.longest(rest) {
                let (token, chance) = likeliest(tokens, &rows[row]);
                open.push((at, steps.len(), rest, score + chance));
                steps.push((row, token));
            }
        }
        if steps.is_empty() {
            return Ok(scores);
        }
        model.extend(&steps)?;
    }
}

struct Hypothesis {
    text: String,
    nodes: Vec<NodeId>,
    score: f32,
}

pub struct Beam {
    pub width: usize,
    /// It stops once no hypothesis could enter this many of the best.
    pub sentences: usize,
    pub most_tokens: usize,
    /// A sentence loses 1 from its log-probability for each letter or space that it is short of this.
    pub least_letters: usize,
}

impl Beam {
    /// Sentences with their log-probabilities, the likeliest first. `model` must be at its start.
    pub fn search(
        &self,
        grammar: &Grammar,
        index: &TokenIndex,
        model: &mut dyn Hypotheses,
    ) -> Result<Vec<(String, f32)>> {
        let mut open = vec![Hypothesis {
            text: String::new(),
            nodes: vec![Grammar::START],
            score: 0.0,
        }];
        let mut finished: Vec<(String, f32)> = Vec::new();
        for _ in 0..self.most_tokens {
            let rows = next_chances(model)?;
            let mut continuations = Vec::new();
            for (row, (hypothesis, chances)) in open.iter().zip(&rows).enumerate() {
                if hypothesis.nodes.iter().any(|node| grammar.can_end(*node)) {
                    let missing = self.least_letters.saturating_sub(hypothesis.text.len());
                    let score =
                        hypothesis.score + likeliest(&index.ends, chances).1 - missing as f32;
                    finished.push((hypothesis.text.trim().to_owned(), score));
                }
                index.visit(
                    grammar,
                    &hypothesis.nodes,
                    &mut String::new(),
                    &mut |text, tokens, nodes| {
                        let (token, chance) = likeliest(tokens, chances);
                        let longer = Hypothesis {
                            text: format!("{}{text}", hypothesis.text),
                            nodes: nodes.to_vec(),
                            score: hypothesis.score + chance,
                        };
                        continuations.push(((row, token), longer));
                    },
                );
            }
            keep_best(&mut finished, self.sentences, |(text, score)| {
                (text, *score)
            });
            // A score only falls.
            let floor = finished.get(self.sentences - 1).map(|(_, score)| *score);
            continuations.retain(|(_, longer)| floor.is_none_or(|floor| longer.score > floor));
            keep_best(&mut continuations, self.width, |(_, longer)| {
                (&longer.text, longer.score)
            });
            if continuations.is_empty() {
                break;
            }
            let steps: Vec<(usize, i64)>;
            (steps, open) = continuations.into_iter().unzip();
            model.extend(&steps)?;
        }
        Ok(finished)
    }
}

/// Sorts by score, and keeps the best of each text, so that spellings of one do not fill the beam.
fn keep_best<T>(items: &mut Vec<T>, most: usize, text_and_score: impl Fn(&T) -> (&String, f32)) {
    items.sort_by(|a, b| text_and_score(b).1.total_cmp(&text_and_score(a).1));
    let mut kept = HashSet::new();
    items.retain(|item| {
        let (text, score) = text_and_score(item);
        kept.len() < most && score.is_finite() && kept.insert(text.clone())
    });
}

#[cfg(test)]
mod tests {
    use tch::Tensor;

    use super::*;

    const TOKENS: [&str; 8] = ["", ".", " Red", " read", " bed", " app", "les", " maples"];

    /// Its first choices are "read maples", and its second "Red apples."
    struct Scripted {
        last: Vec<i64>,
        next: Tensor,
    }

    impl Scripted {
        fn after(last: Vec<i64>) -> Self {
            let row = |last: &i64| {
                let liked: &[(usize, f32)] = match last {
                    0 => &[(3, -0.5), (2, -1.0), (4, -2.0)],
                    2..=4 => &[(7, -0.5), (5, -1.0)],
                    5 => &[(6, -0.25)],
                    _ => &[(1, -0.125)],
                };
                let chance = |token| {
                    liked
                        .iter()
                        .find(|one| one.0 == token)
                        .map_or(-30.0, |one| one.1)
                };
                Vec::from_iter((0..TOKENS.len()).map(chance))
            };
            let next = Tensor::from_slice2(&last.iter().map(row).collect::<Vec<_>>());
            Self { last, next }
        }
    }

    impl Hypotheses for Scripted {
        fn log_probabilities(&self) -> &Tensor {
            &self.next
        }

        fn extend(&mut self, continuations: &[(usize, i64)]) -> Result<()> {
            assert!(continuations.iter().all(|(row, _)| *row < self.last.len()));
            *self = Self::after(continuations.iter().map(|(_, token)| *token).collect());
            Ok(())
        }

        fn restart(&mut self) -> Result<()> {
            *self = Self::after(vec![0]);
            Ok(())
        }

        fn end(&self) -> i64 {
            0
        }

        fn bytes(&self, token: i64) -> Option<&[u8]> {
            (token > 0).then(|| TOKENS[token as usize].as_bytes())
        }
    }

    fn search(sentences: &[&str], most_tokens: usize) -> Vec<(String, f32)> {
        let sentences: Vec<String> = sentences.iter().map(|one| one.to_string()).collect();
        let mut model = Scripted::after(vec![0]);
        let beam = Beam {
            width: 4,
            sentences: 2,
            most_tokens,
            least_letters: 0,
        };
        let index = TokenIndex::of(&model).unwrap();
        beam.search(&Grammar::of_sentences(&sentences), &index, &mut model)
            .unwrap()
    }

    #[test]
    fn it_keeps_to_the_grammar_across_case_and_pieces_of_words() {
        let found = search(&["bed apples", "red apples", "red"], 10);
        assert_eq!(
            found,
            [("red apples".into(), -2.375), ("bed apples".into(), -3.375)]
        );
    }

    #[test]
    fn a_given_sentence_scores_what_the_search_finds_for_it() {
        let mut model = Scripted::after(vec![0]);
        let index = TokenIndex::of(&model).unwrap();
        let sentences = ["red pears", "bed apples", "read maples"].map(String::from);
        let scores = score(&sentences, &index, &mut model).unwrap();
        assert_eq!(scores, [None, Some(-3.375), Some(-1.125)]);
    }

    #[test]
    fn a_sentence_that_it_cannot_spell_or_finish_is_not_found() {
        assert_eq!(search(&["red pears"], 10), []);
        assert_eq!(search(&["red apples"], 2), []);
    }
}
