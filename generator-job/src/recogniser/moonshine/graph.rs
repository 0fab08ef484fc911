//! One `.ort` file, which several threads can run at once.

use std::path::PathBuf;

use anyhow::Result;
use ort::session::Session;
use parking_lot::Mutex;

use crate::compute::onnx;

/// The workers already share the cores, and a step of the decoder takes only milliseconds.
const THREADS: usize = 1;

/// A session serves one caller at a time, so another is opened whenever all are busy.
pub struct Graph {
    path: PathBuf,
    idle: Mutex<Vec<Session>>,
}

impl Graph {
    pub fn new(path: PathBuf) -> Self {
        let idle = Mutex::default();
        Self { path, idle }
    }

    pub fn with_session<T>(&self, work: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
        let idle = self.idle.lock().pop();
        let mut session = match idle {
            Some(session) => session,
            None => onnx::session(&self.path, &self.path.to_string_lossy(), THREADS)?,
        };
        let result = work(&mut session);
        self.idle.lock().push(session);
        result
    }
}
