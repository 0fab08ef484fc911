//! `Math`: add and subtract the numbers from 1 to 9. The running total is never negative.

use std::ops::RangeInclusive;

use captchapool_crds::spec::Shape;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::rules::Rules;
use super::words::{is_number, one_each};

const PLUS: &str = "plus";
const MINUS: &str = "minus";
const LARGEST: i32 = 9;

pub struct Math;

impl Rules for Math {
    fn vocabulary(&self, _: &Shape) -> Vec<String> {
        [one_each('1'..='9'), vec![PLUS.into(), MINUS.into()]].concat()
    }

    /// The total is drawn first, and the sum is built back from it. The totals of random sums
    /// would crowd round a few values.
    fn draw(
        &self,
        shape: &Shape,
        _: &[String],
        rng: &mut ChaCha8Rng,
    ) -> (Option<String>, Vec<String>) {
        let mut total = rng.random_range(totals(shape.length));
        let mut words = Vec::new();
        for numbers in (1..shape.length).rev() {
            let leads_here = |step: &i32| *step != 0 && totals(numbers).contains(&(total - step));
            let steps: Vec<i32> = (-LARGEST..=LARGEST).filter(leads_here).collect();
            let step = *steps.choose(rng).expect("every total can be reached");
            words.push(step.abs().to_string());
            words.push(if step > 0 { PLUS } else { MINUS }.to_owned());
            total -= step;
        }
        words.push(total.to_string());
        words.reverse();
        (None, words)
    }

    fn blind_guess(&self, shape: &Shape) -> f64 {
        1.0 / totals(shape.length).count() as f64
    }

    fn instructions(&self, _: &str) -> String {
        "Add and subtract as you listen. Type only the result.".into()
    }

    fn answer(&self, _: &str, words: &[String]) -> String {
        let (mut total, mut sign) = (0, 1);
        for word in words {
            match word.parse::<i32>() {
                Ok(number) => total += sign * number,
                Err(_) => sign = if word == MINUS { -1 } else { 1 },
            }
        }
        // A solver knows that no answer is negative.
        total.max(0).to_string()
    }

    fn accepts(&self, answer: &str, response: &str) -> bool {
        is_number(answer, response)
    }

    fn word_count(&self, shape: &Shape) -> RangeInclusive<usize> {
        2 * shape.length - 1..=2 * shape.length - 1
    }

    fn fits(&self, position: usize, word: &str) -> bool {
        [PLUS, MINUS].contains(&word) == (position % 2 == 1)
    }
}

/// What the running total can be after this many numbers.
fn totals(numbers: usize) -> RangeInclusive<i32> {
    i32::from(numbers == 1)..=LARGEST * numbers as i32
}
