//! The one model that is installed with the libraries, since its maker ships it in a package.

use std::path::{Path, PathBuf};

use captchapool_crds::ModelRef;

pub const MOONSHINE: &str = "moonshine-tiny";

/// It is looked for where the libraries are: beside the program, or where the build found them.
pub fn moonshine() -> Option<ModelRef> {
    let program = std::env::current_exe().ok();
    let beside = program.and_then(|path| Some(path.parent()?.join("../lib/captchapool")));
    let built_with = option_env!("LIBRARY_FOLDER").map(PathBuf::from);
    let mut folders = (beside.into_iter().chain(built_with)).map(|folder| folder.join(MOONSHINE));
    let folder = folders.find(|folder| Path::is_dir(folder))?;
    Some(folder.canonicalize().ok()?.to_str()?.into())
}
