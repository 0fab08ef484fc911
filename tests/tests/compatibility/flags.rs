//! The subcommands and flags of every program, as its own `-h` gives them.

use crate::*;

const PROGRAMS: [&str; 4] = [
    "captchapool-gateway",
    "captchapool-generator",
    "captchapool-operator",
    "kubectl-captchapool",
];
/// The name of a flag is indented by at most this, and the rest of its description by more.
const NAME_INDENT: usize = 6;

#[test]
fn the_flags_are_as_promised() {
    let entries = PROGRAMS.into_iter().flat_map(of_command);
    hold(PROGRAMS_KEEP_WORKING, "flags", entries);
}

fn of_command(command: &str) -> Vec<String> {
    let words: Vec<&str> = command.split(' ').collect();
    let mut program = Command::new(programs().join(words[0]));
    let help = run(program.args(&words[1..]).arg("-h").env_clear()).ok();
    let (mut entries, mut subcommands, mut positions) = (Vec::new(), Vec::new(), 1..);
    for (heading, item) in help_items(&help) {
        let (name, description) = item.split_once("  ").unwrap_or((&item, ""));
        match heading {
            "Commands:" if name == "help" => {}
            "Commands:" => subcommands.push(format!("{command} {name}")),
            "Arguments:" => {
                let argument = format!("{command} argument {}", positions.next().unwrap());
                entries.extend(of_parameter(&argument, "", description));
            }
            _ => entries.extend(of_flag(command, name, description)),
        }
    }
    entries.push(format!("{command} requires [{}]", required(&help)));
    // Side by side, since the generator takes a while to load libtorch.
    std::thread::scope(|scope| {
        let threads: Vec<_> = (subcommands.iter())
            .map(|subcommand| scope.spawn(|| of_command(subcommand)))
            .collect();
        entries.extend(threads.into_iter().flat_map(|one| one.join().unwrap()));
    });
    entries
}

/// Each subcommand, argument or flag on one line, with its heading.
fn help_items(help: &str) -> Vec<(&str, String)> {
    let (mut heading, mut found) = ("", Vec::<(&str, String)>::new());
    for line in help.lines().filter(|line| !line.trim().is_empty()) {
        match line.len() - line.trim_start().len() {
            0 => heading = line,
            1..=NAME_INDENT => found.push((heading, line.trim().to_owned())),
            _ => found.last_mut().unwrap().1 += &format!("  {}", line.trim()),
        }
    }
    found
}

/// What the usage line has outside square brackets. A value's name is no part of the promise.
fn required(help: &str) -> String {
    let usage = help.lines().find_map(|line| line.strip_prefix("Usage: "));
    let words = usage.unwrap().split(' ').filter_map(|word| match word {
        _ if word.starts_with('<') => Some("VALUE"),
        _ => word.starts_with('-').then_some(word),
    });
    words.collect::<Vec<_>>().join(" ")
}

/// `names` is like `-f, --file <POOL.yaml>`.
fn of_flag(command: &str, names: &str, description: &str) -> Vec<String> {
    let words = names.split([',', ' ']);
    let spellings: Vec<&str> = words.filter(|word| word.starts_with('-')).collect();
    let (long, others) = spellings.split_last().unwrap();
    let flag = format!("{command} {long}");
    let value = if names.contains('<') { " VALUE" } else { "" };
    let mut entries = of_parameter(&flag, value, description);
    entries.extend(others.iter().map(|short| format!("{flag} is also {short}")));
    entries
}

fn of_parameter(name: &str, value: &str, description: &str) -> Vec<String> {
    let note = |label: &str| {
        let (_, rest) = description.split_once(&format!("[{label}: "))?;
        Some(rest.split_once(']')?.0)
    };
    let mut entries = vec![format!("{name}{value}")];
    // A default of several words is prose, which may be reworded.
    let default = note("default").filter(|default| !default.contains(' '));
    entries.extend(default.map(|default| format!("{name} defaults to {default}")));
    let variable = note("env").map(|variable| variable.trim_end_matches('='));
    entries.extend(variable.map(|variable| format!("{name} reads {variable}")));
    if let Some(choices) = note("possible values") {
        entries.extend((choices.split(", ")).map(|choice| format!("{name} may be {choice}")));
    }
    entries
}
