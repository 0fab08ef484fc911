use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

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

/// For a program that only computes. It shares its cores with servers and browsers, whose leases
/// and timeouts must not wait for it.
pub fn give_way(command: &mut Command) {
    // By default libtorch's threads spin while they wait.
    command.env("OMP_WAIT_POLICY", "passive");
    // SAFETY: nice only makes system calls, and so is safe between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::nice(5);
            Ok(())
        });
    }
}
