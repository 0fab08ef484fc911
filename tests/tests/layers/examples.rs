//! The search for rings, on small made-up crates.

use crate::rings::rings;

const A_AND_B: [&str; 1] = ["a.rs -> b.rs -> a.rs"];
const NONE: [&str; 0] = [];

fn described(files: &[(&str, &str)]) -> Vec<String> {
    let package = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let file = package.path().join("src").join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, text).unwrap();
    }
    rings(package.path())
}

fn found(files: &[(&str, &str)]) -> Vec<String> {
    let first_line = |ring: &String| ring.lines().next().unwrap().to_owned();
    described(files).iter().map(first_line).collect()
}

/// `a.rs` imports `b.rs`, which also has `code`.
fn found_with(code: &str) -> Vec<String> {
    let root =
        "mod a; mod b; mod c; pub use a::A; pub use a::A as Renamed; pub use std::fmt::Debug;";
    found(&[
        ("lib.rs", root),
        (
            "a.rs",
            "use crate::b::B; pub struct A; pub fn make() {} pub enum Kind { One }",
        ),
        ("b.rs", &format!("pub struct B; {code}")),
        ("c.rs", "pub use crate::a::*;"),
    ])
}

#[test]
fn a_ring_is_shown_once_with_an_import_for_each_step() {
    let ring = described(&[
        ("main.rs", "mod a; mod b; mod c; fn main() { a::f() }"),
        ("a.rs", "pub fn f() { crate::b::g() }"),
        ("b.rs", "use super::c; pub fn g() { c::h() }"),
        ("c.rs", "use crate::a::f; pub fn h() {}"),
    ]);
    let expected = "a.rs -> b.rs -> c.rs -> a.rs
    a.rs uses crate::b::g of b.rs
    b.rs uses c::h of c.rs
    c.rs uses crate::a::f of a.rs";
    assert_eq!(ring, [expected]);
}

#[test]
fn every_way_to_name_an_item_leads_to_the_file_that_defines_it() {
    for code in [
        "use crate::a::A;",
        "use super::{a::{A as _, self}};",
        "use crate::a::{self as other}; fn f() { other::make() }",
        "use crate::A;",
        "use crate::Renamed;",
        "use crate::c::make;",
        "use crate::a::*;",
        "use crate::a::Kind::*;",
        "use crate::*; fn f(_: Renamed) {}",
        "use crate::a::MadeByAMacro;",
        "fn f(_: Vec<self::super::a::A>) {}",
        "fn f() { use crate::a; a::Kind::One; }",
        "impl crate::A {}",
        "mod inner { use super::super::A; }",
        "fn f() { println!(\"{:?}\", [Thing { field: crate::a::make() }]); }",
        "macro_rules! m { () => { use $crate::{a::A, b}; } }",
        "#[derive(Parser)] struct S { #[arg(value_parser = crate::a::make)] x: u8 }",
        "#[derive(Deserialize)] struct S { #[serde(default = \"crate::a::make\")] x: u8 }",
        "#[cfg(not(test))] use crate::A;",
        "#[cfg(any(test, unix))] use crate::A;",
    ] {
        assert_eq!(found_with(code), A_AND_B, "{code}");
    }
}

#[test]
fn tests_comments_and_other_crates_import_nothing() {
    for code in [
        "",
        "#[cfg(test)] use crate::A;",
        "#[cfg(all(unix, test))] fn f(_: crate::A) {}",
        "#[cfg(test)] mod tests { use crate::A; }",
        "#[cfg(test)] mod has_no_file;",
        "impl B { #[cfg(test)] fn f(_: crate::A) {} }",
        "/// See [`crate::A`].\n/// crate::A\nconst TEXT: &str = \"crate::A\";",
        "use other::a::A; use ::a::make; use crate::Debug;",
        "fn f(a: u8) { let make = a; }",
        "pub(in crate::a) struct C;",
    ] {
        assert_eq!(found_with(code), NONE, "{code}");
    }
}

#[test]
fn a_child_may_use_what_its_parent_re_exports_but_not_what_it_defines() {
    let with_child = |child| {
        found(&[
            ("lib.rs", "mod p;"),
            (
                "p/mod.rs",
                "mod child; mod run; pub use run::run; pub use child::C; pub trait T {}",
            ),
            ("p/child.rs", child),
            ("p/run.rs", "pub fn run() {}"),
        ])
    };
    assert_eq!(
        with_child("use super::run; pub struct C(run::Nothing);"),
        NONE
    );
    let ring = ["p/child.rs -> p/mod.rs -> p/child.rs"];
    assert_eq!(with_child("use super::T; pub struct C;"), ring);
    assert_eq!(with_child("use super::*; pub struct C;"), ring);
}

#[test]
fn folders_that_import_each_other_are_a_ring_though_no_files_do() {
    let with_low = |low| {
        found(&[
            ("lib.rs", "mod x;"),
            ("x/mod.rs", "mod a; mod b; mod between;"),
            ("x/a/mod.rs", "mod high; mod low;"),
            ("x/a/high.rs", "use crate::x::b::high::H;"),
            ("x/a/low.rs", "pub struct L;"),
            ("x/b.rs", "mod high; mod low; pub use high::H;"),
            ("x/b/high.rs", "pub struct H(super::low::L);"),
            ("x/b/low.rs", &format!("pub struct L; {low}")),
            ("x/between.rs", "pub struct M(super::a::low::L);"),
        ])
    };
    assert_eq!(with_low(""), NONE);
    assert_eq!(with_low("use crate::x::a::low;"), NONE);
    assert_eq!(
        with_low("use crate::x::a::low::L as M;"),
        ["x/a/ -> x/b/ -> x/a/"]
    );
    assert_eq!(
        with_low("use crate::x::between::M;"),
        ["x/a/ -> x/b/ -> x/between.rs -> x/a/"]
    );
}

#[test]
fn programs_and_modules_with_a_path_are_read_too() {
    let ring = found(&[
        ("lib.rs", ""),
        (
            "bin/tool/main.rs",
            "#[path = \"moved.rs\"] mod a; struct S(a::A);",
        ),
        ("bin/tool/moved.rs", "pub struct A(crate::S);"),
    ]);
    assert_eq!(
        ring,
        ["bin/tool/main.rs -> bin/tool/moved.rs -> bin/tool/main.rs"]
    );
}
