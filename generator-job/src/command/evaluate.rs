use anyhow::{Result, ensure};
use clap::value_parser;

use super::context::ContextArgs;
use super::output::AttackArgs;
use crate::batches;
use crate::context::Context;
use crate::evaluate::{Evaluated, evaluate, expired_clip};
use crate::present::{Pair, evaluation_page, evaluation_table};

/// The page's spectrograms are averaged over at most this many clips.
const PICTURED_CLIPS: usize = 50;

#[derive(clap::Args)]
pub struct Evaluate {
    /// Sample this many clips and no more, instead of spec.evaluation.sample and maxSample
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=2000))]
    count: Option<u32>,

    /// Sample only this revision [default: all that may be served]
    #[arg(long, value_name = "HASH")]
    revision: Option<String>,

    #[command(flatten)]
    attack: AttackArgs,

    #[command(flatten)]
    context: ContextArgs,
}

impl Evaluate {
    pub fn run(self) -> Result<()> {
        self.context.run(|context| self.evaluate(context))
    }

    fn evaluate(&self, context: &mut Context) -> Result<()> {
        self.attack.prepare(&mut context.spec)?;
        let mut live = batches::live(context)?;
        live.retain(|batch| (self.revision.as_ref()).is_none_or(|only| *only == batch.revision));
        ensure!(
            !live.is_empty(),
            "{} has no live clips{} that these keys open; generate some, or pass their --keys",
            context.pool.store().location(""),
            (self.revision.as_ref()).map_or(String::new(), |only| format!(" of revision {only}"))
        );
        let Evaluated {
            report,
            sample,
            judges,
        } = evaluate(context, live, self.count)?;
        let expired = expired_clip(context, report.finished_at)?;
        let pictured: Vec<Pair> = sample
            .iter()
            .filter_map(Pair::of)
            .take(PICTURED_CLIPS)
            .collect();
        let page = evaluation_page(
            &report,
            &pictured,
            expired.as_ref().and_then(Pair::of).as_ref(),
        )?;
        // It is shown even if it cannot be stored, as with read-only credentials.
        let stored = context.wait(context.pool.write_evaluation(&report, &page));
        self.attack
            .show(&report, &evaluation_table(&report), &page)?;
        stored?;
        judges
    }
}
