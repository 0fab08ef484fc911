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
        self.page_file().map_or(Ok(()), |file| file.check())
    }

    pub fn show(&self, results: &impl Serialize, table: &str, page: &str) -> Result<()> {
        if self.json {
            print(serde_json::json!(results))?;
        } else {
            print(table)?;
        }
        (self.page_file()).map_or(Ok(()), |file| file.write(page.as_bytes()))
    }

    fn page_file(&self) -> Option<OutputFile<'_>> {
        Some(OutputFile::new("--html", self.html.as_deref()?))
    }
}

/// A file that a flag names. What it holds is kept until there is something new.
pub struct OutputFile<'a> {
    flag: &'static str,
    path: &'a Path,
}

impl<'a> OutputFile<'a> {
    pub fn new(flag: &'static str, path: &'a Path) -> Self {
        Self { flag, path }
    }

    /// Finds out before the work whether it can be written.
    pub fn check(&self) -> Result<()> {
        self.open().map(drop)
    }

    pub fn write(&self, body: &[u8]) -> Result<()> {
        let mut file = self.open()?;
        (file.set_len(0).and_then(|()| file.write_all(body)))
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    fn open(&self) -> Result<File> {
        let file = File::options().create(true).append(true).open(self.path);
        file.map_err(|error| refusal(format!("{} {}: {error}", self.flag, self.path.display())))
    }
}
