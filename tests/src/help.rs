//! What the programs print for `-h` and `--help`.

use std::process::Command;

use crate::{programs, run};

pub const PROGRAMS: [&str; 4] = [
    "captchapool-gateway",
    "captchapool-generator",
    "captchapool-operator",
    "kubectl-captchapool",
];
/// The name of a flag is indented by at most this, and the rest of its description by more.
const NAME_INDENT: usize = 6;

/// `command` is a program and its subcommands. Help shows the values of variables, so none is set.
pub fn printed(command: &str, flag: &str) -> String {
    let words: Vec<&str> = command.split(' ').collect();
    let mut program = Command::new(programs().join(words[0]));
    run(program.args(&words[1..]).arg(flag).env_clear()).ok()
}

/// Each subcommand, argument or flag on one line, with its heading. Two spaces end its name.
pub fn items(help: &str) -> Vec<(&str, String)> {
    let (mut heading, mut found) = ("", Vec::<(&str, String)>::new());
    for line in help.lines().filter(|line| !line.trim().is_empty()) {
        match line.len() - line.trim_start().len() {
            0 => heading = line,
            1..=NAME_INDENT => found.push((heading, line.trim().to_owned())),
            _ => found.last_mut().expect("an item has a name").1 += &format!("  {}", line.trim()),
        }
    }
    found
}

/// What an item's description has in `[label: ...]`.
pub fn note<'a>(description: &'a str, label: &str) -> Option<&'a str> {
    let (_, rest) = description.split_once(&format!("[{label}: "))?;
    // The value may have brackets of its own, as an IPv6 address does.
    let (value, _) = (rest.split_once("] ")).or_else(|| rest.rsplit_once(']'))?;
    Some(value)
}

pub fn usage(help: &str) -> &str {
    let usage = help.lines().find_map(|line| line.strip_prefix("Usage: "));
    usage.expect("help has a usage line")
}
