use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use captchapool_crds::spec::Design;
use captchapool_pool::{Pool, Run};
use clap::value_parser;
use jiff::Timestamp;
use tracing::info;

use super::print;
use super::site::SiteArgs;
use crate::compute::BatchLimit;
use crate::failure::refusal;
use crate::grid;
use crate::logging::{PROGRESS, show_progress};
use crate::run::{self, Audition, Quota, Sinks, Summary, Work, Workshop, Writer};
use crate::site::Site;

#[derive(clap::Args)]
pub struct Generate {
    /// How many admitted clips to add, instead of spec.size
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=10_000_000))]
    count: Option<u32>,

    /// Name this run: under one name the store gets N clips in all, however often it is repeated
    #[arg(long, value_name = "NAME")]
    run: Option<String>,

    /// Also write every attempted clip here, with its clean speech and its answer
    #[arg(long, value_name = "DIR")]
    audition: Option<PathBuf>,

    /// Have spec.evaluation.judges transcribe every clip; they have no say in admission
    #[arg(long)]
    judge: bool,

    /// Print the first clips' answers, and what each recogniser heard
    #[arg(long, conflicts_with = "json")]
    reveal: bool,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    site: SiteArgs,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let mut summary = Summary::default();
        summary.revealed = self.reveal.then(Vec::new);
        let result = self.generate(&mut summary);
        PROGRESS.finish_and_clear();

        self.site.conclude(&mut summary.run, &result);
        if self.json {
            print(serde_json::json!(summary))?;
        } else if result.is_ok() || summary.run.attempted > 0 {
            print(&summary)?;
        }
        result
    }

    /// All that is quick to check comes before the first model loads.
    fn generate(&self, summary: &mut Summary) -> Result<()> {
        let (manifest, stores) = self.site.store.manifest.load()?;
        summary.revision = manifest.spec.revision();
        let site = self.site.open((manifest, stores))?;
        let (pool, revision) = (&site.pool, site.spec.revision());
        summary.revision.clone_from(&revision);
        let audition = self.audition.as_deref().map(Audition::open).transpose()?;
        let count = self.count.unwrap_or(site.spec.size);
        let (run, missing) = site.wait(self.begin(pool, &revision, count))?;
        let order = Order {
            pool,
            run: &run,
            clips: missing,
            audition,
            is_judged: self.judge,
        };
        ensure!(
            missing == 0 || order.fill(&site, summary)?,
            "stopped by a signal; the finished clips are stored, and the same command makes the rest"
        );
        Ok(site.wait(run.finish(pool))?)
    }

    /// The run, and how many of its `count` clips the store still lacks.
    async fn begin(&self, pool: &Pool, revision: &str, count: u32) -> Result<(Run, u32)> {
        pool.probe().await?;
        let run = match &self.run {
            Some(name) => Run::named(name),
            None => {
                // With no operator, nobody else clears up after a killed run.
                pool.delete_orphans(Timestamp::now()).await?;
                Run::resume_or_start(pool, revision, count).await?
            }
        };
        let delivered = pool.inventory().await?.delivered_by(&run);
        if delivered > 0 {
            info!("resuming a run that has stored {delivered} of its {count} clips");
        }
        Ok((run, count.saturating_sub(delivered)))
    }
}

/// Admitted clips to be added to a pool.
pub(super) struct Order<'a> {
    pub pool: &'a Pool,
    pub run: &'a Run,
    pub clips: u32,
    pub audition: Option<Audition>,
    pub is_judged: bool,
}

impl Order<'_> {
    /// Loads the models and makes the clips. `false` if a signal stopped it.
    pub fn fill(self, site: &Site, summary: &mut Summary) -> Result<bool> {
        let Self {
            pool,
            run,
            clips,
            audition,
            is_judged,
        } = self;
        let Site {
            spec,
            hardware,
            metrics,
            ..
        } = site;
        let revision = spec.revision();
        let quota = &Arc::new(Quota::new(clips, spec.admission.min_rate));
        let (source, panel);
        let workshop: Box<dyn Work> = if spec.challenge.design == Design::Grid {
            ensure!(
                !is_judged,
                refusal("--judge is for speech; `evaluate` judges a grid")
            );
            Box::new(grid::Workshop::open(site, quota)?)
        } else {
            let judges = if is_judged {
                &spec.evaluation.judges[..]
            } else {
                &[]
            };
            let tuned = site.tuned_targets()?;
            source = site.source(pool)?;
            panel = site.panel(&tuned, judges)?;
            Box::new(Workshop {
                spec,
                source: source.as_ref(),
                panel: &panel,
                quota,
                metrics,
                batch_limit: BatchLimit::new(hardware.batch_size),
                cores: hardware.cores,
            })
        };
        let stopped = Arc::clone(quota);
        let _deferred = site.signals.defer(move || stopped.stop());
        let writer = Writer::new(
            &site.models.stores,
            pool,
            &site.keys,
            run,
            &revision,
            spec.storage.batch_size,
        );
        info!(clips, revision, "generating on {hardware}");
        show_progress(clips);
        let result = run::run(
            workshop.as_ref(),
            quota,
            hardware.workers,
            Sinks {
                writer,
                audition,
                summary,
                metrics,
            },
        );
        summary.garbled = metrics.garbled.get();
        summary.run.gpu = hardware.gpu.as_ref().map(|watch| watch.report());

        result.map(|()| quota.is_met())
    }
}
