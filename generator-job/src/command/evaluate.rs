use anyhow::{Result, ensure};
use captchapool_crds::spec::Design;
use clap::value_parser;

use super::output::AttackArgs;
use super::site::SiteArgs;
use crate::evaluate::{Evaluated, evaluate};
use crate::grid;
use crate::present::evaluation_table;
use crate::site::Site;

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
    site: SiteArgs,
}

impl Evaluate {
    pub fn run(self) -> Result<()> {
        self.site.run(|site| self.evaluate(site))
    }

    fn evaluate(&self, site: &mut Site) -> Result<()> {
        self.attack.prepare(&mut site.spec)?;
        let mut live = site.live_batches()?;
        live.retain(|batch| (self.revision.as_ref()).is_none_or(|only| *only == batch.revision));
        ensure!(
            !live.is_empty(),
            "{} has no live clips{} that these keys open; generate some, or pass their --keys",
            site.pool.store().location(""),
            (self.revision.as_ref()).map_or(String::new(), |only| format!(" of revision {only}"))
        );
        let Evaluated {
            report,
            page,
            failure,
        } = match site.spec.challenge.design {
            Design::Grid => grid::evaluate(site, live, self.count)?,
            _ => evaluate(site, live, self.count)?,
        };
        // It is shown even if it cannot be stored, as with read-only credentials.
        let stored = site.wait(site.pool.write_evaluation(&report, &page));
        self.attack
            .show(&report, &evaluation_table(&report), &page)?;
        stored?;
        failure.map_or(Ok(()), Err)
    }
}
