//! The subcommands and flags of every program, as its own `-h` gives them.

use captchapool_tests::help;

use crate::*;

#[test]
fn the_flags_are_as_promised() {
    let entries = help::PROGRAMS.into_iter().flat_map(of_command);
    hold(PROGRAMS_KEEP_WORKING, "flags", entries);
}

fn of_command(command: &str) -> Vec<String> {
    let help = help::printed(command, "-h");
    let (mut entries, mut subcommands, mut positions) = (Vec::new(), Vec::new(), 1..);
    for (heading, item) in help::items(&help) {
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

/// What the usage line has outside square brackets. A value's name is no part of the promise.
fn required(help: &str) -> String {
    let words = help::usage(help).split(' ').filter_map(|word| match word {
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
    let note = |label| help::note(description, label);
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
