//! Compares a page with what the code gives, or rewrites it.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;

use crate::in_repo;

/// Set by `make docs`.
const REWRITE: &str = "CAPTCHAPOOL_REWRITE_DOCS";

/// The title of a page, and the notice that it is generated from `source`.
pub fn head(title: &str, source: &str) -> String {
    format!("# {title}\n\n> `make docs` generates this page from {source}. Do not edit it.\n\n")
}

/// Asserts that `docs/reference/{name}.md` is what `render` gives, which may keep parts of its
/// present text.
#[track_caller]
pub fn hold(name: &str, render: impl FnOnce(&str) -> String) {
    let file = format!("docs/reference/{name}.md");
    let may_rewrite = std::env::var_os(REWRITE).is_some();
    if let Err(difference) = check(&in_repo(&file), may_rewrite, render) {
        panic!("{file} is stale. Run `make docs`, and commit the result.\n{difference}");
    }
}

/// The error is the first line that differs.
pub fn check(
    path: &Path,
    may_rewrite: bool,
    render: impl FnOnce(&str) -> String,
) -> Result<(), String> {
    let mut options = File::options();
    options.read(true).write(may_rewrite).create(may_rewrite);
    let mut file = options.open(path).map_err(|error| error.to_string())?;
    // Several tests hold a section each of one page.
    file.lock().expect("the page can be locked");
    let mut present = String::new();
    file.read_to_string(&mut present).expect("it is text");
    let wanted = format!("{}\n", render(&present).trim_end());
    if wanted == present {
        return Ok(());
    }
    if !may_rewrite {
        return Err(first_difference(&present, &wanted));
    }
    (file.set_len(0).and_then(|()| file.rewind()))
        .and_then(|()| file.write_all(wanted.as_bytes()))
        .map_err(|error| error.to_string())
}

fn first_difference(present: &str, wanted: &str) -> String {
    let pairs = present.lines().zip(wanted.lines());
    let same = pairs.take_while(|(one, other)| one == other).count();
    let [present, wanted] =
        [present, wanted].map(|text| text.lines().nth(same).unwrap_or("(the end)"));
    format!(
        "Line {} is:\n{present}\nThe code gives:\n{wanted}",
        same + 1
    )
}

/// What comes before the body of the section `## {title}`, that body, and what comes after it.
pub fn split_at_section<'a>(page: &'a str, title: &str) -> Option<[&'a str; 3]> {
    let heading = format!("\n## {title}\n");
    let (before, rest) = page.split_at(page.find(&heading)? + heading.len());
    let (body, after) = rest.split_at(rest.find("\n## ").unwrap_or(rest.len()));
    Some([before, body, after])
}
