//! How the commands that attack clips choose their clean-ups and show their results.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use captchapool_crds::CaptchaPoolSpec;
use captchapool_crds::spec::CleanUps;
use serde::Serialize;

use super::print::print;
use crate::failure::refusal;

#[derive(clap::Args)]
pub struct AttackArgs {
    /// Instead of spec.evaluation.cleanUps
    #[arg(long, value_enum)]
    clean_ups: Option<CleanUpsArg>,

    /// Also write the results here, as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CleanUpsArg {
    None,
    Quick,
    Full,
}

impl AttackArgs {
    /// Applies the flags, and finds out now if the page cannot be written.
    pub fn prepare(&self, spec: &mut CaptchaPoolSpec) -> Result<()> {
        spec.evaluation.clean_ups = match self.clean_ups {
            Some(CleanUpsArg::None) => CleanUps::None,
            Some(CleanUpsArg::Quick) => CleanUps::Quick,
            Some(CleanUpsArg::Full) => CleanUps::Full,
            None => spec.evaluation.clean_ups,
        };
        self.html.iter().try_for_each(|path| open(path).map(drop))
    }

    pub fn show(&self, results: &impl Serialize, table: &str, page: &str) -> Result<()> {
        if self.json {
            print(serde_json::json!(results))?;
        } else {
            print(table)?;
        }
        let Some(path) = &self.html else {
            return Ok(());
        };
        let mut file = open(path)?;
        (file
            .set_len(0)
            .and_then(|()| file.write_all(page.as_bytes())))
        .with_context(|| format!("cannot write {}", path.display()))
    }
}

/// An earlier page is kept until there is a new one.
fn open(path: &Path) -> Result<File> {
    let file = File::options().create(true).append(true).open(path);
    file.map_err(|error| refusal(format!("--html {}: {error}", path.display())))
}
