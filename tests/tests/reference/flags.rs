//! `flags.md`, from each program's `--help`.

use captchapool_tests::help;
use captchapool_tests::reference::markdown::{choices, code, contents, link, paragraph, table};
use captchapool_tests::reference::page;

const ABOUT: &str =
    "Every program and subcommand takes `--help`, and every program takes `--version`.\n\n";
const TITLES: [&str; 3] = ["Flag or argument", "Default", "Description"];
/// A flag that this many of a program's commands have, word for word, is described once.
const LEAST_TO_SHARE: usize = 3;
/// Like a default of several words, these describe a value and are not one.
const PROSE_DEFAULTS: [&str; 3] = ["all", "none", "nowhere"];

type Row = [String; 3];

struct Command {
    /// The program and its subcommands.
    name: String,
    about: String,
    usage: String,
    subcommands: Vec<[String; 2]>,
    /// Each with the heading of its group in the help, if that is not the usual one.
    flags: Vec<(String, Row)>,
}

#[test]
fn the_flags_page_is_current() {
    let head = page::head("Programs and flags", "each program's `--help`");
    let programs = help::PROGRAMS.map(describe_program).concat();
    let whole = [&head, ABOUT, &contents(help::PROGRAMS), &programs].concat();
    page::hold("flags", |_| whole);
}

fn describe_program(program: &str) -> String {
    let commands = read(program);
    let flags = commands.iter().flat_map(|command| &command.flags);
    let all = || flags.clone().map(|(_, row)| row);
    let mut shared: Vec<Row> = Vec::new();
    for row in all().filter(|row| long_name(row).is_some()) {
        if all().filter(|other| *other == row).count() >= LEAST_TO_SHARE && !shared.contains(row) {
            shared.push(row.clone());
        }
    }
    let heading = format!("Shared flags of {program}");
    let mut text: String = (commands.iter())
        .map(|command| describe(command, &shared, &heading))
        .collect();
    if !shared.is_empty() {
        text += &format!("### {heading}\n\n{}", table(TITLES, &shared));
    }
    text
}

fn describe(command: &Command, shared: &[Row], shared_heading: &str) -> String {
    let Command { name, usage, .. } = command;
    let (shared, own): (Vec<_>, Vec<_>) =
        (command.flags.iter()).partition(|(_, row)| shared.contains(row));
    let level = if name.contains(' ') { "###" } else { "##" };
    let mut text = format!("{level} {name}\n\n{}", paragraph(&command.about));
    text += &format!("```text\n{usage}\n```\n\n");
    text += &table(["Subcommand", "Description"], &command.subcommands);
    for group in own.chunk_by(|(one, _), (other, _)| one == other) {
        let rows: Vec<Row> = group.iter().map(|(_, row)| row.clone()).collect();
        text += &(paragraph(&group[0].0) + &table(TITLES, &rows));
    }
    if !shared.is_empty() {
        let names = shared.iter().filter_map(|(_, row)| long_name(row));
        let names: Vec<String> = names.map(code).collect();
        let label = link("Shared flags", shared_heading);
        text += &format!("{label}: {}.\n\n", names.join(", "));
    }
    text
}

/// `None` for an argument.
fn long_name([names, ..]: &Row) -> Option<&str> {
    names.split(['`', ' ']).find(|word| word.starts_with("--"))
}

/// A command, and then all those under it.
fn read(name: &str) -> Vec<Command> {
    let printed = help::printed(name, "--help");
    let mut command = Command {
        name: name.to_owned(),
        about: sentence(printed.split_once("Usage: ").unwrap().0),
        usage: help::usage(&printed).to_owned(),
        subcommands: Vec::new(),
        flags: Vec::new(),
    };
    let mut children = Vec::new();
    for (heading, item) in help::items(&printed) {
        let (item, description) = item.split_once("  ").unwrap_or((&item, ""));
        match (heading, item) {
            (_, "help" | "-h, --help" | "-V, --version") => {}
            ("Commands:", _) => {
                let child = format!("{name} {item}");
                let row = [link(&code(item), &child), sentence(description)];
                command.subcommands.push(row);
                children.push(child);
            }
            ("Arguments:" | "Options:", _) => {
                command.flags.push((String::new(), row(item, description)));
            }
            _ => command.flags.push((heading.into(), row(item, description))),
        }
    }
    // Side by side, since the generator takes a while to load libtorch.
    std::thread::scope(|scope| {
        let threads: Vec<_> = (children.iter())
            .map(|child| scope.spawn(|| read(child)))
            .collect();
        let children = threads.into_iter().flat_map(|one| one.join().unwrap());
        [command].into_iter().chain(children).collect()
    })
}

pub fn row(name: &str, description: &str) -> Row {
    let mut prose = description.to_owned();
    let [default, variable, values] = ["default", "env", "possible values"].map(|label| {
        let note = help::note(description, label)?;
        prose = prose.replace(&format!("[{label}: {note}]"), "");
        Some(note)
    });
    // clap lists the values, one a line, if any of them has help of its own.
    let (prose, listed) = prose.split_once("Possible values:").unwrap_or((&prose, ""));
    let listed: Vec<&str> = listed.split("  - ").skip(1).map(str::trim).collect();
    let values: Vec<&str> = (listed.iter().filter_map(|value| value.split(':').next()))
        .chain(values.into_iter().flat_map(|values| values.split(", ")))
        .collect();

    let mut sentences = vec![sentence(prose)];
    if !values.is_empty() {
        sentences.push(format!("One of {}.", choices(&values)));
    }
    for (value, help) in listed.iter().filter_map(|value| value.split_once(':')) {
        sentences.push(format!("`{value}`: {}", sentence(help)));
    }
    if let Some(variable) = variable {
        let variable = variable.trim_end_matches('=');
        sentences.push(format!("`${variable}` sets it too."));
    }
    let default = default.map(|text| {
        let is_prose = text.contains(' ') || PROSE_DEFAULTS.contains(&text);
        match is_prose && !values.contains(&text) {
            true => text.to_owned(),
            false => code(text),
        }
    });
    [code(name), default.unwrap_or_default(), sentences.join(" ")]
}

/// clap drops the full stop of a description that has one paragraph.
fn sentence(text: &str) -> String {
    match text.trim() {
        text if text.is_empty() || text.ends_with('.') => text.to_owned(),
        text => format!("{text}."),
    }
}
