use anyhow::Result;
use captchapool_crds::spec::Design;
use captchapool_pool::design;

use super::inputs::ManifestArgs;
use super::print;
use crate::grid::tiles::Examples;
use crate::source::Library;
use crate::source::corpus::Catalogue;

#[derive(clap::Args)]
pub struct Validate {
    #[command(flatten)]
    manifest: ManifestArgs,

    /// List each recording of the corpus with its answer
    #[arg(long)]
    reveal: bool,
}

impl Validate {
    pub fn run(self) -> Result<()> {
        let (pool, stores) = self.manifest.load()?;
        let (corpus, challenge) = (pool.spec.source.corpus.as_ref(), &pool.spec.challenge);
        if let Some(shape) = challenge.shape() {
            let words = match corpus {
                _ if shape.design == Design::Grid => {
                    Some(Examples::open(&pool.spec, &stores)?.kinds)
                }
                Some(corpus) => Some(Library::open(corpus, &shape, &stores)?.words()),
                None => None,
            };
            if let Some(words) = words.filter(|_| self.reveal) {
                print(words.join("\n"))?;
            }
            let (chance, rounds) = (design::blind_guess(challenge), design::rounds(challenge));
            print(format!(
                "Rounds: {rounds}. The best blind guess passes 1 challenge in {:.0}",
                chance.powf(-f64::from(rounds))
            ))?;
        } else if let Some(corpus) = corpus {
            let store = stores.open(&corpus.uri)?;
            let recordings = stores
                .wait(Catalogue::read(store.as_ref()))?
                .accept(&corpus.uri)?;
            for recording in recordings.iter().filter(|_| self.reveal) {
                let answer = captchapool_pool::words(&recording.transcript).join(" ");
                print(format!("{}\t{answer}", recording.key.escape_debug()))?;
            }
        }
        print(format!("Valid; its revision is {}", pool.spec.revision()))
    }
}
