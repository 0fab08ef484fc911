use anyhow::Result;
use captchapool_pool::Role;
use clap::value_parser;
use serde_json::json;

use super::context::ContextArgs;
use super::print::print;
use crate::context::Context;
use crate::listen::folders::Folder;
use crate::listen::{Analyser, MODEL, Voices};

#[derive(clap::Args)]
pub struct TrainVoices {
    /// A folder or s3:// prefix of people's speech, best with a folder for each speaker; repeatable
    #[arg(long, value_name = "URI", required = true)]
    human: Vec<String>,

    /// One of synthetic speech, best with a folder for each voice; repeatable
    #[arg(long, value_name = "URI", required = true)]
    synthetic: Vec<String>,

    /// The most recordings to take from each
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = value_parser!(u16).range(10..=5000))]
    count: u16,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    context: ContextArgs,
}

impl TrainVoices {
    pub fn run(self) -> Result<()> {
        self.context.run(|context| self.train(context))
    }

    fn train(&self, context: &Context) -> Result<()> {
        context.wait(context.pool.probe())?;
        let mut folders = Vec::new();
        for (uris, is_human) in [(&self.human, true), (&self.synthetic, false)] {
            for uri in uris {
                folders.push(Folder::open(context, uri, is_human, self.count.into())?);
            }
        }
        let (analyser, mut samples) = (
            Analyser::load(&context.models, context.hardware.compute)?,
            Vec::new(),
        );
        for folder in folders {
            samples.extend(folder.hear(context, &analyser)?);
        }
        let (voices, scores) = Voices::fit(&samples)?;
        let write = context
            .pool
            .write_model(Role::Voices, MODEL, samples.len(), voices.to_file()?);
        let version = context.wait(write)?;

        let [(people, people_passed), (synthetic, synthetic_passed)] =
            [true, false].map(|is_human| {
                let own = samples
                    .iter()
                    .zip(&scores)
                    .filter(|(one, _)| one.is_human == is_human);
                (
                    own.clone().count(),
                    own.filter(|(_, score)| **score >= 0.5).count(),
                )
            });
        if self.json {
            return print(json!({
                "version": version,
                "human": {"recordings": people, "passed": people_passed},
                "synthetic": {"recordings": synthetic, "passed": synthetic_passed},
            }));
        }
        print(format!(
            "Stored version {version}. Held out in turn, {people_passed} of {people} human \
             recordings and {synthetic_passed} of {synthetic} synthetic ones score 0.5 or more."
        ))
    }
}
