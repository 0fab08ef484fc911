//! Every link into the manual leads somewhere, whether it starts in a page or in the code.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use captchapool_tests::in_repo;
use regex_lite::Regex;
use walkdir::WalkDir;

const NOT_OURS: [&str; 3] = [".git", "node_modules", "target"];

fn files_under(folder: &str) -> impl Iterator<Item = PathBuf> {
    WalkDir::new(in_repo(folder))
        .into_iter()
        .filter_entry(|entry| !NOT_OURS.iter().any(|name| entry.file_name() == *name))
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.into_path())
}

fn is_page(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

/// The lines outside fenced code.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    let mut in_code = false;
    page.lines().filter(move |line| {
        let is_fence = line.trim_start().starts_with("```");
        in_code ^= is_fence;
        !in_code && !is_fence
    })
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &str) -> BTreeSet<String> {
    let mut anchors = BTreeSet::new();
    for heading in prose(page).filter(|line| line.starts_with('#')) {
        let title = heading.trim_start_matches('#').trim().to_lowercase();
        let slug: String = (title.replace(' ', "-").chars())
            .filter(|letter| letter.is_alphanumeric() || "-_".contains(*letter))
            .collect();
        let mut anchor = slug.clone();
        let mut repeats = 0;
        while !anchors.insert(anchor) {
            repeats += 1;
            anchor = format!("{slug}-{repeats}");
        }
    }
    anchors
}

fn relative_links(page: &str) -> Vec<String> {
    let code = Regex::new("`[^`]*`").unwrap();
    let link = Regex::new(r#"(?:\]\(|src="|href=")([^)"\s]+)"#).unwrap();
    let text = prose(page).collect::<Vec<_>>().join("\n");
    link.captures_iter(&code.replace_all(&text, ""))
        .map(|found| found[1].to_owned())
        .filter(|target| !target.contains("://"))
        .collect()
}

/// Whether `link`, as written in the page at `from`, names a file and a heading that exist.
fn resolves(from: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => from.to_owned(),
        _ => from.with_file_name(file),
    };
    match anchor {
        "" => target.exists(),
        _ => fs::read_to_string(target).is_ok_and(|page| anchors(&page).contains(anchor)),
    }
}

#[test]
fn every_link_in_the_manual_resolves() {
    let pages = files_under("docs").filter(|path| is_page(path));
    let mut links = Vec::new();
    for page in pages.chain([in_repo("README.md")]) {
        let found = relative_links(&fs::read_to_string(&page).unwrap());
        links.extend(found.into_iter().map(|link| (page.clone(), link)));
    }
    assert!(!links.is_empty());
    links.retain(|(page, link)| !resolves(page, link));
    assert!(links.is_empty(), "these lead nowhere: {links:#?}");
}

#[test]
fn every_page_that_the_code_or_the_chart_names_exists() {
    // A URL is matched first, so that a path in another project's manual is passed over.
    let mention = Regex::new(r"https?://\S+|\b(docs/[\w/-]+\.md(?:#[\w-]+)?)").unwrap();
    let mut mentions = Vec::new();
    for file in files_under("") {
        let bytes = fs::read(&file).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        for line in text.lines().filter(|line| line.contains("docs/")) {
            let pages = mention.captures_iter(line).filter_map(|found| found.get(1));
            mentions.extend(pages.map(|page| (file.clone(), page.as_str().to_owned())));
        }
    }
    let has_an_alert = (mentions.iter()).any(|(file, _)| file.ends_with("files/alerts.yaml"));
    assert!(has_an_alert);
    mentions.retain(|(_, page)| !resolves(&in_repo("README.md"), page));
    assert!(mentions.is_empty(), "these lead nowhere: {mentions:#?}");
}

#[test]
fn a_missing_file_or_heading_does_not_resolve() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    let text = "# The `a.b` field's use\n## Twice\n## Twice\n```sh\n# comment [x](code.md)\n```\n\
                [1](#the-ab-fields-use) [2](page.md#twice-1) [3](https://example.com)\n\
                [4](#comment) [5](page.md#twice-2) [6](gone.md) <img src=\"gone.png\">";
    fs::write(&page, text).unwrap();
    let mut broken = relative_links(text);
    assert_eq!(broken.len(), 6);
    broken.retain(|link| !resolves(&page, link));
    assert_eq!(
        broken,
        ["#comment", "page.md#twice-2", "gone.md", "gone.png"]
    );
}
