//! Cuts off a peer that is too slow.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

/// From a request's first byte to its reply's.
pub const REQUEST_TIME: Duration = Duration::from_secs(5);
/// To take a reply and start another request. Proxies keep idle connections for 60 s, and must be
/// the ones to close them.
const IDLE_TIME: Duration = Duration::from_secs(75);
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// Lets a handler give its request longer than most get. It stands apart from the usual deadline,
/// which a `100 Continue` would start again.
#[derive(Clone)]
pub struct ExtraTime(Arc<Mutex<Instant>>);

impl ExtraTime {
    pub fn allow(&self, time: Duration) {
        *self.0.lock() = Instant::now() + time;
    }
}

/// A stream that fails once its peer is too slow. hyper's own timer cannot tell an idle connection
/// from a slow request, and does not cover bodies.
pub struct TimedStream {
    stream: TcpStream,
    is_in_request: bool,
    deadline: Instant,
    pub extra_time: ExtraTime,
    /// Ticks, so that moving the deadline costs nothing.
    timer: Pin<Box<Sleep>>,
}

impl TimedStream {
    pub fn new(stream: TcpStream) -> Self {
        Self {
            stream,
            is_in_request: true,
            deadline: Instant::now() + REQUEST_TIME,
            extra_time: ExtraTime(Arc::new(Mutex::new(Instant::now()))),
            timer: Box::pin(sleep(CHECK_INTERVAL)),
        }
    }

    fn set_phase(&mut self, is_in_request: bool) {
        if self.is_in_request != is_in_request {
            self.is_in_request = is_in_request;
            self.deadline = Instant::now()
                + if is_in_request {
                    REQUEST_TIME
                } else {
                    IDLE_TIME
                };
        }
    }

    fn check_deadline<T>(
        &mut self,
        cx: &mut Context,
        poll: Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        while poll.is_pending() && self.timer.as_mut().poll(cx).is_ready() {
            let now = Instant::now();
            if now >= self.deadline && now >= *self.extra_time.0.lock() {
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            self.timer.as_mut().reset(now + CHECK_INTERVAL);
        }
        poll
    }
}

impl AsyncRead for TimedStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let poll = Pin::new(&mut self.stream).poll_read(cx, buffer);
        if poll.is_ready() {
            self.set_phase(true);
        }
        self.check_deadline(cx, poll)
    }
}

impl AsyncWrite for TimedStream {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.set_phase(false);
        let poll = Pin::new(&mut self.stream).poll_write_vectored(cx, slices);
        self.check_deadline(cx, poll)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
