//! The likeliest sentence of a grammar, given a CTC model's frames. Pure, and exact.

use super::grammar::{Grammar, NodeId};
use crate::recogniser::Alphabet;

/// A model that is unsure writes blanks, and so would favour short words. Each loses this much.
const BLANK_PENALTY: f32 = 3.0;

#[derive(Clone, Copy)]
struct Path {
    score: f32,
    /// Its last whole word, in the list of all that paths have written.
    last_word: Option<usize>,
}

const IMPOSSIBLE: Path = Path {
    score: f32::NEG_INFINITY,
    last_word: None,
};

impl Path {
    fn or(self, other: Self) -> Self {
        if other.score > self.score {
            other
        } else {
            self
        }
    }

    fn plus(self, log_probability: f32) -> Self {
        Self {
            score: self.score + log_probability,
            ..self
        }
    }
}

/// The best paths that have reached one node.
#[derive(Clone, Copy)]
struct Reached {
    /// The latest frame is the node's letter.
    in_letter: Path,
    /// The latest frame is a blank after it.
    in_blank: Path,
}

impl Reached {
    fn best(&self) -> Path {
        self.in_letter.or(self.in_blank)
    }
}

/// `frames` has each frame's log-probability of each label. Returns the sentence and its score, or
/// `None` if no sentence fits in so few frames.
pub fn best_sentence(
    grammar: &Grammar,
    alphabet: &Alphabet,
    frames: &[Vec<f32>],
) -> Option<(String, f32)> {
    let nodes = grammar.nodes();
    let labels: Vec<Option<i64>> = nodes
        .iter()
        .map(|node| alphabet.label(node.letter))
        .collect();
    let unreached = Reached {
        in_letter: IMPOSSIBLE,
        in_blank: IMPOSSIBLE,
    };
    let mut reached = vec![unreached; nodes.len()];
    // The model writes no break before the first word.
    for &first in &nodes[Grammar::START].next {
        reached[first].in_letter.score = nodes[first].log_prior;
    }
    // Each word's last node, and the word before it.
    let mut written: Vec<(NodeId, Option<usize>)> = Vec::new();
    // The best way into each node, and the node that it comes from.
    let mut entering = vec![(IMPOSSIBLE, Grammar::START); nodes.len()];

    for frame in frames {
        let chance = |label: Option<i64>| {
            let known = label.and_then(|label| frame.get(usize::try_from(label).ok()?));
            known.copied().unwrap_or(f32::NEG_INFINITY)
        };
        entering.fill((IMPOSSIBLE, Grammar::START));
        for (from, (node, paths)) in nodes.iter().zip(&reached).enumerate() {
            for &next in &node.next {
                // A double letter needs a blank between its halves.
                let is_double = nodes[next].letter == node.letter;
                let path = if is_double {
                    paths.in_blank
                } else {
                    paths.best()
                };
                let path = path.plus(nodes[next].log_prior);
                if path.score > entering[next].0.score {
                    entering[next] = (path, from);
                }
            }
        }
        let blank = chance(Some(alphabet.blank)) - BLANK_PENALTY;
        for (node, (paths, &(entered, from))) in reached.iter_mut().zip(&entering).enumerate() {
            paths.in_blank = paths.best().plus(blank);
            if entered.score > paths.in_letter.score {
                paths.in_letter = entered;
                if nodes[node].letter == ' ' {
                    written.push((from, entered.last_word));
                    paths.in_letter.last_word = Some(written.len() - 1);
                }
            }
            paths.in_letter = paths.in_letter.plus(chance(labels[node]));
        }
    }

    // The model may or may not write a break after the last word.
    let ends = (0..nodes.len()).filter(|node| *node == Grammar::END || grammar.can_end(*node));
    let ends = ends.map(|node| (node, reached[node].best()));
    let (end, best) = ends.max_by(|a, b| a.1.score.total_cmp(&b.1.score))?;
    let backwards =
        std::iter::successors(Some((end, best.last_word)), |word| Some(written[word.1?]));
    let mut words: Vec<String> = backwards.map(|(node, _)| grammar.word(node)).collect();
    words.reverse();
    (best.score.is_finite()).then(|| (words.join(" ").trim().to_owned(), best.score))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LABELS: &str = "_|AB";

    fn alphabet() -> Alphabet {
        let ids = LABELS.chars().map(String::from).zip(0..).skip(1);
        Alphabet::new(ids.collect(), 0)
    }

    fn words(words: &str) -> Grammar {
        Grammar::of_words(&words.split(' ').map(String::from).collect::<Vec<_>>())
    }

    fn heard(grammar: &Grammar, labels: &str) -> Option<String> {
        let frame = |label| {
            Vec::from_iter(
                LABELS
                    .chars()
                    .map(|one| if one == label { 0.0 } else { -20.0 }),
            )
        };
        let frames: Vec<Vec<f32>> = labels.chars().map(frame).collect();
        best_sentence(grammar, &alphabet(), &frames).map(|(sentence, _)| sentence)
    }

    #[test]
    fn a_double_letter_needs_a_blank_and_a_held_one_does_not() {
        let grammar = words("ab abb");
        assert_eq!(heard(&grammar, "_AABB|").unwrap(), "ab");
        assert_eq!(heard(&grammar, "AB_B|_AB").unwrap(), "abb ab");
    }

    #[test]
    fn a_wrong_letter_is_mended_and_too_few_frames_give_nothing() {
        assert_eq!(heard(&words("abab bbbb"), "ABAA_").unwrap(), "abab");
        assert_eq!(heard(&words("abab"), "ABA"), None);
        assert_eq!(heard(&words("é"), "ABA"), None);
    }

    /// The score of the best labelling of the frames that spells a sentence of the grammar.
    fn by_brute_force(grammar: &Grammar, frames: &[Vec<f32>]) -> f32 {
        let score = |number: usize| {
            let labels: Vec<i64> = (0..frames.len())
                .map(|at| (number >> (2 * at) & 3) as i64)
                .collect();
            let mut letters = labels.clone();
            letters.dedup();
            let spelt: String = letters
                .iter()
                .filter_map(|id| " ab".chars().nth(usize::try_from(id - 1).ok()?))
                .collect();
            let spelt = if labels[0] == 1 {
                &spelt[1..]
            } else {
                &spelt[..]
            };
            let chance = |(frame, id): (&Vec<f32>, &i64)| {
                frame[*id as usize] - if *id == 0 { BLANK_PENALTY } else { 0.0 }
            };
            let holds = grammar.holds(spelt.strip_suffix(' ').unwrap_or(spelt));
            holds.then(|| frames.iter().zip(&labels).map(chance).sum::<f32>())
        };
        (0..1 << (2 * frames.len()))
            .filter_map(score)
            .fold(f32::NEG_INFINITY, f32::max)
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(48))]

        #[test]
        fn it_finds_what_trying_every_labelling_finds(
            sentences in prop::collection::vec("[ab]{1,2}( [ab]{1,2})?", 1..4),
            frames in prop::collection::vec(prop::collection::vec(-9f32..0.0, 4), 1..6),
        ) {
            let grammar = Grammar::of_sentences(&sentences);
            let best = by_brute_force(&grammar, &frames);
            match best_sentence(&grammar, &alphabet(), &frames) {
                Some((sentence, score)) => {
                    prop_assert!(sentences.contains(&sentence));
                    prop_assert!((score - best).abs() < 1e-3, "{} {}", score, best);
                }
                None => prop_assert!(best.is_infinite()),
            }
        }
    }
}
