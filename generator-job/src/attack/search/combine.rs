//! Has every model score what any of them proposed, and takes the likeliest.

use anyhow::Result;

use super::grammar::Grammar;
use super::model::{Evidence, SearchedModel};

/// What one model makes of one clip.
pub struct Opinion<'a> {
    evidence: Evidence<'a>,
    /// The likeliest first.
    proposals: Vec<String>,
    /// Its log-probabilities are multiplied by this.
    pub weight: f32,
}

impl<'a> Opinion<'a> {
    pub fn of(grammar: &Grammar, model: &'a SearchedModel, copies: &[Vec<f32>]) -> Result<Self> {
        let mut evidence = model.hear(copies)?;
        Ok(Self {
            proposals: evidence.propose(grammar)?,
            evidence,
            weight: 1.0,
        })
    }

    pub fn best(&self) -> String {
        self.proposals.first().cloned().unwrap_or_default()
    }

    fn score(&mut self, sentences: &[String]) -> Result<Vec<Option<f32>>> {
        let scores = self.evidence.score(sentences)?.into_iter();
        Ok(scores.map(|score| Some(score? * self.weight)).collect())
    }
}

pub fn hear_all<'a>(
    grammar: &Grammar,
    models: &'a [SearchedModel],
    copies: &[Vec<f32>],
) -> Result<Vec<Opinion<'a>>> {
    let hear = |model| Opinion::of(grammar, model, copies);
    models.iter().map(hear).collect()
}

pub fn combine(opinions: &mut [Opinion]) -> Result<String> {
    let proposals = opinions.iter().flat_map(|one| one.proposals.clone());
    let mut proposals: Vec<String> = proposals.collect();
    proposals.sort();
    proposals.dedup();
    if proposals.len() < 2 {
        return Ok(proposals.pop().unwrap_or_default());
    }
    let scores = opinions.iter_mut().map(|one| one.score(&proposals));
    let scores = scores.collect::<Result<Vec<_>>>()?;
    Ok(proposals.swap_remove(likeliest(&scores)))
}

/// `scores` is by model, and then by sentence. A model's worst score stands for any that it lacks.
fn likeliest(scores: &[Vec<Option<f32>>]) -> usize {
    let mut totals = vec![0.0; scores.first().map_or(0, Vec::len)];
    for model in scores {
        let worst = model.iter().flatten().copied().reduce(f32::min);
        for (total, score) in totals.iter_mut().zip(model) {
            *total += score.or(worst).unwrap_or(0.0);
        }
    }
    let best = (0..totals.len()).max_by(|a, b| f32::total_cmp(&totals[*a], &totals[*b]));
    best.unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_that_every_model_puts_second_wins() {
        let scores = [
            vec![Some(-1.0), Some(-2.0), Some(-9.0)],
            vec![Some(-9.0), Some(-2.0), Some(-1.0)],
            vec![None; 3],
        ];
        assert_eq!(likeliest(&scores), 1);
    }

    #[test]
    fn a_sentence_gains_nothing_from_a_model_that_cannot_write_it() {
        let scores = [vec![Some(-5.0), Some(-4.0)], vec![None, Some(-20.0)]];
        assert_eq!(likeliest(&scores), 1);
    }
}
