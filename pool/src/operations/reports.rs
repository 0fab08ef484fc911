//! Stored reports of evaluations and retrainings. Their names sort by time, so one listing tells
//! whether there is news.

use jiff::Timestamp;
use serde::de::DeserializeOwned;

use super::pool::Pool;
use crate::digest::{is_hex, random_hex};
use crate::format::error::PoolError;
use crate::format::evaluation::EvaluationReport;
use crate::format::json::{from_json, to_json, to_json_in};
use crate::format::kind::ObjectKind::{self, Evaluation, Retraining};
use crate::format::retraining::RetrainingReport;

const MAX_REPORT_BYTES: u64 = 4 << 20;
/// Of each kind. With their pages they still fit in one listing.
const KEPT_REPORTS: usize = 200;
const EVALUATION: &str = "evaluation";
const RETRAINING: &str = "retraining";

/// The latest report of each kind.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Latest {
    pub evaluation: Option<EvaluationReport>,
    pub retraining: Option<RetrainingReport>,
    keys: [Option<String>; 2],
}

impl Latest {
    pub fn promoted_version(&self) -> Option<&str> {
        self.retraining.as_ref()?.version.as_deref()
    }

    /// The key of the latest evaluation's HTML page.
    pub fn page_key(&self) -> Option<String> {
        self.keys[0].as_deref().map(page_key)
    }
}

impl Pool {
    pub async fn write_evaluation(
        &self,
        report: &EvaluationReport,
        page: &str,
    ) -> Result<(), PoolError> {
        let (store, key) = (self.store(), new_key(EVALUATION, report.finished_at));
        store.put(&page_key(&key), page.to_owned().into()).await?;
        store.put(&key, to_json_in(report.format(), report)).await?;
        self.trim_reports(Evaluation).await
    }

    pub async fn write_retraining(&self, report: &RetrainingReport) -> Result<(), PoolError> {
        let key = new_key(RETRAINING, report.finished_at);
        self.store().put(&key, to_json(Retraining, report)).await?;
        self.trim_reports(Retraining).await
    }

    /// One listing, and a read for each report that `known` does not hold already. Fails if the
    /// latest retraining is in a newer format: acting on an earlier one would undo a promotion.
    pub async fn latest_reports(&self, known: Latest) -> Result<Latest, PoolError> {
        let listed = self.report_keys().await?;
        let last = |kind| listed.iter().rfind(|key| kind_of(key) == Some(kind));
        let mut latest = Latest {
            keys: [Evaluation, Retraining].map(|kind| last(kind).cloned()),
            ..known
        };
        if latest.keys[0] != known.keys[0] {
            latest.evaluation = self.read_evaluation(latest.keys[0].as_deref()).await?;
        }
        if latest.keys[1] != known.keys[1] {
            latest.retraining = self
                .read_report(Retraining, latest.keys[1].as_deref())
                .await?;
        }
        Ok(latest)
    }

    /// The latest evaluation alone, whatever the retrainings hold.
    pub async fn latest_evaluation(&self) -> Result<Option<EvaluationReport>, PoolError> {
        let keys = self.report_keys().await?;
        let last = keys.iter().rfind(|key| kind_of(key) == Some(Evaluation));
        self.read_evaluation(last.map(String::as_str)).await
    }

    async fn read_evaluation(
        &self,
        key: Option<&str>,
    ) -> Result<Option<EvaluationReport>, PoolError> {
        match self.read_report(Evaluation, key).await {
            // Another evaluation mends this, so it must not stop a pool from being stocked.
            Err(error) if !error.is_transient() => Ok(None),
            read => read,
        }
    }

    async fn read_report<T: DeserializeOwned>(
        &self,
        kind: ObjectKind,
        key: Option<&str>,
    ) -> Result<Option<T>, PoolError> {
        let Some(key) = key else { return Ok(None) };
        from_json(kind, key, &self.read(key, MAX_REPORT_BYTES).await?).map(Some)
    }

    async fn report_keys(&self) -> Result<Vec<String>, PoolError> {
        let entries = self.store().list("reports/").await?;
        let keys = entries.into_iter().map(|entry| entry.key);
        Ok(keys.filter(|key| key.ends_with(".json")).collect())
    }

    async fn trim_reports(&self, kind: ObjectKind) -> Result<(), PoolError> {
        let mut keys = self.report_keys().await?;
        keys.retain(|key| kind_of(key) == Some(kind));
        keys.truncate(keys.len().saturating_sub(KEPT_REPORTS));
        let keys = self.without_newer(kind, keys).await?;
        let with_page = |key: String| [page_key(&key), key];
        self.delete_keys(keys.into_iter().flat_map(with_page).collect())
            .await
    }
}

fn new_key(name: &str, at: Timestamp) -> String {
    let (milliseconds, nonce) = (at.as_millisecond(), random_hex(4));
    format!("reports/{name}-{milliseconds:013}-{nonce}.json")
}

pub(super) fn page_key(report_key: &str) -> String {
    report_key.replace(".json", ".html")
}

/// `None` for an object that a pool did not write.
pub(super) fn kind_of(key: &str) -> Option<ObjectKind> {
    let (name, extension) = key.strip_prefix("reports/")?.split_once('.')?;
    let [kind, time, nonce] = name.split('-').collect::<Vec<_>>()[..] else {
        return None;
    };
    let kind = match kind {
        EVALUATION => Evaluation,
        RETRAINING => Retraining,
        _ => return None,
    };
    let is_own = is_hex(time, 13) && is_hex(nonce, 8) && ["json", "html"].contains(&extension);
    is_own.then_some(kind)
}
