use anyhow::Result;
use captchapool_pool::{Latest, ModelVersion};
use serde_json::json;

use super::context::StoreArgs;
use super::print::print;
use crate::present::table;

#[derive(clap::Args)]
pub struct Versions {
    #[command(flatten)]
    store: StoreArgs,

    /// Print them as JSON, with the batches that each was trained on
    #[arg(long)]
    json: bool,
}

impl Versions {
    pub fn run(self) -> Result<()> {
        let (manifest, stores) = self.store.manifest.load()?;
        let pool = self.store.pool(&manifest, &stores)?;
        let versions = stores.wait(pool.versions())?;
        let latest = stores.wait(pool.latest_reports(Latest::default()))?;
        let spec = manifest.spec.pinned_to(latest.promoted_version());
        let is_in_use = |id: &str| spec.tuned_version() == Some(id);
        if self.json {
            let entry = |(id, version): &(String, ModelVersion)| {
                let mut entry = json!(version);
                (entry["id"], entry["inUse"]) = (json!(id), json!(is_in_use(id)));
                entry
            };
            return print(json!(versions.iter().map(entry).collect::<Vec<_>>()));
        }
        let row = |(id, version): &(String, ModelVersion)| {
            let bases = version.models.iter().flat_map(|m| m.base.split('@').next());
            [
                format!("{id}{}", if is_in_use(id) { " (in use)" } else { "" }),
                format!("{:?}", version.role),
                version.parent.clone().unwrap_or("stock".into()),
                format!("{:.0}", version.created_at),
                version.clips.to_string(),
                bases.collect::<Vec<_>>().join(", "),
            ]
        };
        let header = ["Version", "Role", "Parent", "Created", "Clips", "Models"].map(String::from);
        print(table([header].into_iter().chain(versions.iter().map(row))))
    }
}
