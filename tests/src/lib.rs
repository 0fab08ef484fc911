//! The real services that tests start, all on loopback, and the means to drive them.

pub mod browser;
pub mod cluster;
pub mod gateway;
pub mod help;
pub mod judge;
mod miniature;
mod ports;
pub mod promises;
pub mod proxy;
pub mod redis;
pub mod reference;
pub mod s3;
pub mod scrape;
mod server;
mod service;
pub mod spec_cases;

pub use miniature::write_miniature;
pub use ports::free_port;
pub use server::Server;
pub use service::Service;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use proptest::test_runner::{Config, RngSeed};
use reqwest::blocking::{Client, ClientBuilder};
use serde_json::Value;
use tokio::runtime::Runtime;

/// Property tests run the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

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

/// Polls until `probe` gives a value, and panics with `what` after `seconds`.
pub fn wait_for<T>(what: &str, seconds: u64, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(seconds);
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(Instant::now() < deadline, "waited {seconds} s for {what}");
        std::thread::sleep(Duration::from_millis(200));
    }
}

pub fn wait_until(what: &str, seconds: u64, mut holds: impl FnMut() -> bool) {
    wait_for(what, seconds, || holds().then_some(()));
}

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<Runtime> =
        LazyLock::new(|| Runtime::new().expect("threads can start"));
    RUNTIME.block_on(work)
}

pub fn http() -> ClientBuilder {
    #[allow(
        deprecated,
        reason = "ring is the provider that the S3 and Kubernetes clients share"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    Client::builder()
        .no_proxy()
        .timeout(Duration::from_secs(10))
}

/// The body of a successful GET.
pub fn http_get(url: &str) -> Option<String> {
    static CLIENT: LazyLock<Client> = LazyLock::new(|| http().build().expect("a client"));
    let response = CLIENT.get(url).send().ok()?;
    response.error_for_status().ok()?.text().ok()
}

/// How a program ended.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Its output, having asserted that it succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, code: i32, saying: &str) -> Self {
        assert!(
            self.code == Some(code) && self.stderr.contains(saying),
            "{self:#?}"
        );
        self
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

pub fn run(command: &mut Command) -> Ran {
    let output = command.output();
    output
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"))
        .into()
}

/// Builds the stand-in for NVIDIA's driver library in `folder`, and returns that. Only the
/// versioned name exists there, as in a container.
pub fn nvml_stand_in(folder: &Path) -> &Path {
    std::fs::create_dir_all(folder).expect("the folder is writable");
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "-Wall", "-Werror", "-o"])
        .arg(folder.join("libnvidia-ml.so.1"));
    run(cc.arg(in_repo("tests/fixtures/nvml.c"))).ok();
    folder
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

/// Lays `overrides` over `base`, field by field. A null removes the field.
pub fn merge(base: &mut Value, overrides: Value) {
    match overrides {
        Value::Object(fields) => {
            if !base.is_object() {
                *base = Value::Object(Default::default());
            }
            fields
                .into_iter()
                .for_each(|(name, value)| merge(&mut base[name], value));
            base.as_object_mut()
                .into_iter()
                .for_each(|fields| fields.retain(|_, value| !value.is_null()));
        }
        value => *base = value,
    }
}

/// Writes a corpus of `count` recordings, whose transcripts nothing will hear in them.
pub fn write_corpus(folder: &Path, count: usize) {
    std::fs::create_dir_all(folder).expect("the folder is writable");
    let mut table = "file,text\n".to_owned();
    for n in 0..count {
        std::fs::copy(
            in_repo("tests/fixtures/speech.flac"),
            folder.join(format!("{n}.flac")),
        )
        .expect("it is copied");
        table += &format!("{n}.flac,purple walrus {n}\n");
    }
    std::fs::write(folder.join("table.csv"), table).expect("it is written");
}
