//! Lets the programs find libtorch and ONNX Runtime with no environment variable set: beside them
//! in an unpacked archive, or where the build found them.

use std::path::{Path, PathBuf};
use std::process::Command;

const ONNX_RUNTIME: &str = "libonnxruntime.so";

fn main() {
    search_in(Path::new("$ORIGIN/../lib/captchapool"));
    let mut onnx_runtime = ONNX_RUNTIME.to_owned();
    if let Some(torch) = torch_folder() {
        let libraries = torch.join("lib");
        search_in(&libraries);
        println!("cargo::rustc-env=LIBRARY_FOLDER={}", libraries.display());
        // Where pip installed torch, it put ONNX Runtime beside it, under a versioned name.
        let beside = torch.with_file_name("onnxruntime").join("capi");
        if let Some(name) = onnx_runtime_in(&beside) {
            search_in(&beside);
            onnx_runtime = name;
        }
    }
    println!("cargo::rustc-env=ONNX_RUNTIME_LIBRARY={onnx_runtime}");
}

fn search_in(folder: &Path) {
    println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
}

/// The same choice as `torch-sys` makes, which tells only the crates that depend on it directly.
fn torch_folder() -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed=LIBTORCH");
    println!("cargo::rerun-if-env-changed=LIBTORCH_USE_PYTORCH");
    if std::env::var_os("LIBTORCH_USE_PYTORCH").is_none() {
        return std::env::var_os("LIBTORCH").map(PathBuf::from);
    }
    let script = "import importlib.util; print(importlib.util.find_spec('torch').origin)";
    let output = Command::new("python3").args(["-c", script]).output().ok()?;
    let module = String::from_utf8(output.stdout).ok()?;
    Some(Path::new(module.trim_end()).parent()?.to_owned())
}

fn onnx_runtime_in(folder: &Path) -> Option<String> {
    std::fs::read_dir(folder)
        .ok()?
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .find(|name| name.starts_with(ONNX_RUNTIME))
}
