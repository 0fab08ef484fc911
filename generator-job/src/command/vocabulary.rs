use std::collections::BTreeSet;

use anyhow::Result;

use super::inputs::ManifestArgs;
use super::print::print;
use crate::medium;

#[derive(clap::Args)]
pub struct Vocabulary {
    #[command(flatten)]
    manifest: ManifestArgs,
}

impl Vocabulary {
    pub fn run(self) -> Result<()> {
        let (pool, stores) = self.manifest.load()?;
        let words = medium::of(&pool.spec)?.vocabulary(&pool.spec, &stores)?;
        BTreeSet::from_iter(words).into_iter().try_for_each(print)
    }
}
