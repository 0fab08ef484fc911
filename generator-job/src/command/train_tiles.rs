use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use captchapool_pool::design::Medium;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use serde_json::json;

use super::context::ContextArgs;
use super::print::print;
use crate::failure::refusal;
use crate::medium::grid::encode_sheet;
use crate::medium::grid::tiles::{self, Tiles};

const SHEET_COLUMNS: usize = 10;

#[derive(clap::Args)]
pub struct TrainTiles {
    /// Also write a PNG file here, with a row of tiles for each kind
    #[arg(long, value_name = "FILE")]
    sheet: Option<PathBuf>,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    context: ContextArgs,
}

impl TrainTiles {
    pub fn run(self) -> Result<()> {
        self.context.run(|context| {
            let is_grid = Medium::of(context.spec.challenge.design) == Medium::Grid;
            ensure!(is_grid, refusal("spec.challenge.design must be Grid"));
            context.wait(context.pool.probe())?;
            let started = Instant::now();
            let version = tiles::train(context)?;
            let (seconds, tiles) = (
                started.elapsed().as_secs(),
                Tiles::version(context, &version)?,
            );
            if self.json {
                print(json!({"version": version, "kinds": tiles.kinds, "seconds": seconds}))?;
            } else {
                let kinds = tiles.kinds.join(", ");
                print(format!(
                    "Stored version {version} after {seconds} s. It draws {kinds}."
                ))?;
            }
            let Some(path) = &self.sheet else {
                return Ok(());
            };
            let rows = (0..tiles.kinds.len() as i64).flat_map(|kind| [kind; SHEET_COLUMNS]);
            let drawn = tiles.draw(
                &Vec::from_iter(rows),
                &mut ChaCha8Rng::from_seed(rand::random()),
            );
            std::fs::write(path, encode_sheet(&drawn, SHEET_COLUMNS as i64)?)
                .with_context(|| format!("cannot write {}", path.display()))
        })
    }
}
