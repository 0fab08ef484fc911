use captchapool_tests::in_repo;
use captchapool_tests::promises::{PROGRAMS_KEEP_WORKING, additions, hold};

use super::listing::public_items;

#[test]
fn the_public_rust_items_are_as_promised() {
    let snapshot = std::fs::read_to_string(in_repo("tests/fixtures/promised/rust.txt")).unwrap();
    let entries = public_items(&in_repo(""), &snapshot);
    hold(PROGRAMS_KEEP_WORKING, "rust", entries);
}

const RELEASED: &str = "
    pub mod shop {
        use std::path::Path;
        use anyhow::Result;
        pub const SIZE: usize = 3;
        #[derive(Clone, Debug)]
        pub struct Site<'a> { pub name: &'a str, pub slots: [u8; SIZE] }
        impl<'a> Site<'a> {
            pub fn open(path: &'a Path) -> Result<Self> {}
            pub fn receipt(&self) -> crate::hidden::Receipt {}
            fn tidy(&self) {}
        }
        pub enum Size { Small, Large(u8), Exact { grams: u32 } }
        pub struct Id(pub u32);
        pub trait Judge: Send {
            fn hear<T: Clone>(&self, site: &Site, extra: T) -> Size;
            fn name(&self) -> String {}
        }
        impl Judge for Id {}
    }
    mod hidden {
        pub struct Receipt { pub total: u32 }
        pub struct Unused;
    }
    pub use shop::Size;
    pub fn visit(site: shop::Site<'_>) {}
    #[cfg(test)]
    pub fn only_in_tests() {}";

/// The lines of a workspace with the libraries `one` and `two`.
fn listed(one: &str, two: &str, snapshot: &str) -> Vec<String> {
    let workspace = tempfile::tempdir().unwrap();
    for (name, code) in [("one", one), ("two", two)] {
        let folder = workspace.path().join(name);
        std::fs::create_dir_all(folder.join("src")).unwrap();
        std::fs::write(folder.join("Cargo.toml"), format!("name = \"{name}\"")).unwrap();
        std::fs::write(folder.join("src/lib.rs"), code).unwrap();
    }
    Vec::from_iter(public_items(workspace.path(), snapshot))
}

/// The new lines, or the complaint.
fn compared(one: &str, two: &str) -> Result<String, String> {
    let snapshot = listed(RELEASED, "", "").join("\n");
    let entries = listed(one, two, &snapshot).into_iter().collect();
    additions(PROGRAMS_KEEP_WORKING, &snapshot, &entries)
}

fn edited(old: &str, new: &str) -> String {
    assert!(RELEASED.contains(old), "{old}");
    RELEASED.replace(old, new)
}

#[test]
fn all_that_another_crate_can_reach_is_listed_and_nothing_else() {
    let mut expected = [
        "one::Size is exhaustive",
        "one::Size: enum",
        "one::Size::Exact.grams: u32",
        "one::Size::Exact: variant with fields",
        "one::Size::Large: variant(u8)",
        "one::Size::Small: variant",
        "one::shop: mod",
        "one::shop::Id implements one::shop::Judge",
        "one::shop::Id is a constructor",
        "one::shop::Id is exhaustive",
        "one::shop::Id.0: u32",
        "one::shop::Id: struct",
        "one::shop::Judge requires only: [hear]",
        "one::shop::Judge: trait [Send]",
        "one::shop::Judge::hear: fn<F0, F0: Clone>(self: &Self, &one::shop::Site, F0) -> one::Size",
        "one::shop::Judge::name is provided",
        "one::shop::Judge::name: fn(self: &Self) -> String",
        "one::shop::SIZE: const usize",
        "one::shop::Site implements Clone",
        "one::shop::Site implements Debug",
        "one::shop::Site is exhaustive",
        "one::shop::Site.name: &'T0 str",
        "one::shop::Site.slots: [u8; 3]",
        "one::shop::Site: struct<'T0>",
        "one::shop::Site::open: fn(&'T0 std::path::Path) -> Result<one::shop::Site<'T0>, anyhow::Error>",
        "one::shop::Site::receipt: fn(self: &Self) -> {one::shop::Site::receipt#1}",
        "one::shop::Size is one::Size",
        "one::visit: fn(one::shop::Site)",
        "{one::shop::Site::receipt#1} is exhaustive",
        "{one::shop::Site::receipt#1}.total: u32",
        "{one::shop::Site::receipt#1}: struct",
    ];
    expected.sort();
    assert_eq!(listed(RELEASED, "", ""), expected);
}

#[test]
fn another_spelling_of_the_same_items_changes_no_line() {
    for (old, new) in [
        ("path: &'a Path", "mut file: &'a std::path::Path"),
        ("'a", "'name"),
        (
            "Result<Self>",
            "std::result::Result<Site<'a>, anyhow::Error>",
        ),
        (
            "use anyhow::Result;",
            "type Result<T, E = anyhow::Error> = core::result::Result<T, E>;",
        ),
        (
            "use std::path::Path;",
            "use std::path::{self as files}; use files::Path;",
        ),
        ("site: shop::Site<'_>", "_: self::shop::Site"),
        ("[u8; SIZE]", "[u8; 3]"),
        (
            "<T: Clone>(&self, site: &Site, extra: T) -> Size",
            "<U>(&self, site: &Site, extra: U) -> crate::Size where U: Clone",
        ),
        (
            "#[derive(Clone, Debug)]",
            "impl std::fmt::Debug for Site<'_> {} #[derive(Clone)]",
        ),
        ("Receipt", "Bill"),
        ("fn tidy", "pub(crate) fn sweep"),
        (
            "pub struct Unused;",
            "trait Inner {} impl Inner for crate::Size {}",
        ),
    ] {
        assert_eq!(compared(&edited(old, new), ""), Ok(String::new()), "{new}");
    }
}

#[test]
fn a_rename_behind_an_alias_adds_only_the_new_name() {
    for alias in [
        "pub type Site<'b> = Context<'b>;",
        "pub use self::Context as Site;",
    ] {
        let aliased = format!("#[deprecated] {alias} pub enum");
        let renamed = edited("Site", "Context").replace("pub enum", &aliased);
        let added = "one::shop::Context is one::shop::Site\n";
        assert_eq!(compared(&renamed, ""), Ok(added.into()));
    }
    assert!(compared(&edited("Site", "Context"), "").is_err());
}

#[test]
fn a_move_to_another_module_or_library_keeps_what_is_re_exported() {
    let moved = edited("shop", "market");
    for old_module in [
        "#[deprecated] pub mod shop { pub use crate::market::*; }",
        "pub mod shop { pub use super::market::{Id, Judge, SIZE, Site, Size}; }",
        "pub use market as shop;",
    ] {
        let added = compared(&format!("{moved} {old_module}"), "").unwrap();
        assert!(added.contains("one::market::Site is one::shop::Site\n"));
    }
    let added = compared("pub use two::*;", RELEASED).unwrap();
    assert!(added.contains("two::visit: fn(one::shop::Site)\n"));
    let partly = format!("{moved} pub mod shop {{ pub use crate::market::Site; }}");
    assert!(compared(&partly, "").is_err());
}

#[test]
fn what_breaks_no_caller_only_adds_lines() {
    for (old, new, added) in [
        (
            "extra: T) -> Size;",
            "extra: T) -> Size {}",
            "Judge::hear is provided",
        ),
        (
            "fn name(",
            "fn rank(&self) {} fn name(",
            "Judge::rank is provided",
        ),
        ("pub fn visit", "pub const fn visit", "one::visit is const"),
        (
            "mod hidden",
            "pub mod hidden",
            "Receipt is {one::shop::Site::receipt#1}",
        ),
        (
            "pub fn visit",
            "pub fn a() -> hidden::Receipt {} pub fn visit",
            "one::a: fn()",
        ),
    ] {
        assert!(
            compared(&edited(old, new), "").unwrap().contains(added),
            "{new}"
        );
    }
}

#[test]
fn what_breaks_a_caller_loses_a_line() {
    for (old, new, lost) in [
        ("pub use shop::Size;", "", "one::Size: enum"),
        ("pub mod shop", "mod shop", "one::shop: mod"),
        ("pub fn visit", "pub(crate) fn visit", "one::visit: fn"),
        ("pub fn visit", "pub async fn visit", "one::visit: fn"),
        ("use std::path::Path;", "use camino::Path;", "Site::open"),
        ("use anyhow::Result;", "use std::io::Result;", "Site::open"),
        ("receipt(&self)", "receipt(&mut self)", "Site::receipt: fn"),
        ("pub name:", "name:", "Site.name"),
        ("usize = 3", "usize = 4", "Site.slots"),
        ("pub total: u32", "pub total: u64", ".total: u32"),
        ("Clone, Debug", "Debug", "Site implements Clone"),
        ("impl Judge for Id {}", "", "Id implements"),
        ("Small, ", "", "Size::Small"),
        ("Large(u8)", "Large(u8, u8)", "Size::Large"),
        (
            "pub enum",
            "#[non_exhaustive] pub enum",
            "Size is exhaustive",
        ),
        ("pub name:", "secret: u8, pub name:", "Site is exhaustive"),
        ("T: Clone", "T: Clone + Send", "Judge::hear"),
        ("Judge: Send", "Judge: Send + Sync", "Judge: trait"),
        ("fn name(", "fn rank(&self); fn name(", "Judge requires"),
        ("-> String {}", "-> String;", "Judge::name is provided"),
        (
            "pub struct Id(",
            "pub type Id = Key; pub struct Key(",
            "Id is a constructor",
        ),
    ] {
        let complaint = compared(&edited(old, new), "").expect_err(new);
        let (removed, _) = complaint.split_once("New:").unwrap();
        assert!(removed.contains(lost), "{complaint}");
    }
}
