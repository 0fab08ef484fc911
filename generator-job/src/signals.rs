//! SIGTERM and SIGINT end the process at once, unless work that can be saved has asked for notice.
//! A second signal always does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use parking_lot::Mutex;
use tokio::signal::unix::{SignalKind, signal};
use tracing::warn;

use crate::failure::EXIT_RETRY;
use crate::stores::Stores;

type Notice = Box<dyn Fn() + Send>;

#[derive(Clone, Default)]
pub struct Signals {
    notice: Arc<Mutex<Option<Notice>>>,
    received: Arc<AtomicBool>,
}

/// While this lives, the first signal does not end the process.
pub struct Deferred<'a>(&'a Signals);

impl Signals {
    pub fn watch(stores: &Stores) -> Result<Self> {
        let _in_runtime = stores.runtime.enter();
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
        let signals = Self::default();
        let Self { notice, received } = signals.clone();
        tokio::spawn(async move {
            let mut next_signal = async || {
                tokio::select! {
                    _ = terminate.recv() => {}
                    _ = interrupt.recv() => {}
                }
            };
            next_signal().await;
            received.store(true, Ordering::SeqCst);
            let notice = notice.lock().take();
            if let Some(notify) = notice {
                warn!("stopping; the work that is done will be stored");
                notify();
                next_signal().await;
            }
            // SAFETY: _exit has no preconditions. `exit` would run libtorch's destructors while
            // other threads still use it.
            unsafe { libc::_exit(EXIT_RETRY.into()) }
        });
        Ok(signals)
    }

    /// The work must stop by itself once `notify` is called, or [`Signals::was_received`] holds.
    pub fn defer(&self, notify: impl Fn() + Send + 'static) -> Deferred<'_> {
        *self.notice.lock() = Some(Box::new(notify));
        Deferred(self)
    }

    pub fn was_received(&self) -> bool {
        self.received.load(Ordering::SeqCst)
    }
}

impl Drop for Deferred<'_> {
    fn drop(&mut self) {
        self.0.notice.lock().take();
    }
}
