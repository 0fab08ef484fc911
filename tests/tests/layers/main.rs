//! Imports run one way in every crate: no ring between files, and none between sibling folders.
//!
//! The sources are parsed and not compiled, so only paths count. A method that is called on a value
//! of another file's type is not seen unless the type is named.

mod examples;
mod modules;
mod paths;
mod resolve;
mod rings;

use captchapool_tests::in_repo;

#[test]
fn imports_run_one_way_in_every_crate() {
    let folders = in_repo("").read_dir().unwrap();
    let mut packages: Vec<_> = folders.map(|entry| entry.unwrap().path()).collect();
    packages.retain(|folder| folder.join("Cargo.toml").is_file());
    packages.sort();
    assert!(packages.contains(&in_repo("tests")), "{packages:?}");

    let mut found = String::new();
    for package in &packages {
        for ring in rings::rings(package) {
            found += &format!("{}/src: {ring}\n", package.file_name().unwrap().display());
        }
    }
    assert!(
        found.is_empty(),
        "these import each other in a ring. Move what they share to a file below them all.\n{found}"
    );
}
