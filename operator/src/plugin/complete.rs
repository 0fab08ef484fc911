//! Completion for `kubectl captchapool <TAB>`, in the protocol that kubectl uses for plugins.

use std::time::Duration;

use clap::Command;
use kube::ResourceExt;

use super::cluster::Cluster;
use super::show;

/// Tells the shell not to offer file names.
const NO_FILES: &str = ":4";

/// The last of `words` is the one being typed.
pub async fn candidates(cli: &Command, words: &[String]) -> String {
    let (typed, before) = words
        .split_last()
        .map_or(("", &[][..]), |(typed, before)| (typed, before));
    let found = tokio::time::timeout(Duration::from_secs(3), look_up(cli, typed, before)).await;
    let mut lines = found.ok().flatten().unwrap_or_default();
    lines.retain(|candidate| candidate.starts_with(typed));
    lines.push(NO_FILES.into());
    lines.join("\n")
}

async fn look_up(cli: &Command, typed: &str, before: &[String]) -> Option<Vec<String>> {
    let (mut cluster, mut positional) = (Cluster::default(), Vec::new());
    let mut words = before.iter().flat_map(|word| word.splitn(2, '='));
    while let Some(word) = words.next() {
        match word {
            "-n" | "--namespace" => cluster.namespace = Some(words.next()?.into()),
            "--context" => cluster.context = Some(words.next()?.into()),
            "--kubeconfig" => cluster.kubeconfig = Some(words.next()?.into()),
            flag if flag.starts_with('-') => {}
            word => positional.push(word),
        }
    }
    Some(match positional[..] {
        _ if typed.starts_with('-') => cli
            .get_arguments()
            .filter_map(|flag| Some(format!("--{}", flag.get_long()?)))
            .collect(),
        [] => cli
            .get_subcommands()
            .filter(|command| !command.is_hide_set())
            .map(|command| command.get_name().into())
            .collect(),
        ["completion"] => ["bash", "fish", "zsh"].map(String::from).into(),
        [_] => cluster
            .list(false)
            .await
            .ok()?
            .iter()
            .map(|pool| pool.name_any())
            .collect(),
        ["revoke", name] => show::revisions(&cluster.get(name).await.ok()?),
        _ => return None,
    })
}
