use std::path::{Path, PathBuf};

/// A path in the checkout.
pub fn in_repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("")
        .join(path)
}

/// A path in the cache that `make setup` fills.
pub fn in_cache(path: &str) -> PathBuf {
    let cache = std::env::var_os("CAPTCHAPOOL_CACHE");
    Path::new(&cache.expect("run `make test`, or source scripts/env.sh")).join(path)
}

/// A folder of real recordings, which are not part of the repository. A test that calls this is
/// marked `#[ignore = "needs recordings"]`, and `make test` runs it where they are.
#[track_caller]
pub fn recordings(folder: &str) -> PathBuf {
    let data = std::env::var_os("CAPTCHAPOOL_DATA").filter(|data| !data.is_empty());
    // Tests run in their crates' folders, and a relative path is meant from the checkout.
    let path = in_repo("")
        .join(data.unwrap_or("../shared/data".into()))
        .join(folder);
    assert!(
        path.read_dir().is_ok_and(|files| files.count() > 0),
        "{} has no recordings; set CAPTCHAPOOL_DATA",
        path.display()
    );
    path
}

/// The folder of the programs that were built with this test.
pub fn programs() -> PathBuf {
    let test = std::env::current_exe().expect("a test has a path");
    let folder = test
        .ancestors()
        .skip(1)
        .find(|folder| !folder.ends_with("deps"));
    folder.expect("it is in a folder").to_owned()
}

/// `PATH`, with the project's programs and the pinned tools first.
pub fn search_path() -> String {
    let inherited = std::env::var("PATH").unwrap_or_default();
    let [programs, completion, tools] =
        [programs(), in_repo("operator"), in_cache("bin")].map(|path| path.display().to_string());
    format!("{programs}:{completion}:{tools}:{inherited}")
}
