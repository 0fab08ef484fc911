//! Connections: how many, how slow, and how they end.

use std::collections::HashMap;
use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use ipnet::IpNet;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{Instant, Sleep, sleep, timeout};

use crate::client::{Client, is_trusted};

const MAX_CONNECTIONS: usize = 10_000;
/// For any one client but a trusted proxy.
const MAX_CLIENT_CONNECTIONS: usize = 500;
/// Browsers send the cookies of a parent domain, and those can be large.
const MAX_HEAD_BYTES: usize = 32 << 10;
/// From a request's first byte to its reply's.
const REQUEST_TIME: Duration = Duration::from_secs(5);
/// To take a reply and start another request. Proxies keep idle connections for 60 s, and must be
/// the ones to close them.
const IDLE_TIME: Duration = Duration::from_secs(75);
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// Serves until `stop`, and then finishes the requests in hand.
pub async fn listen(
    listener: TcpListener,
    routes: Router,
    proxies: Vec<IpNet>,
    stop: impl Future<Output = ()>,
) {
    let (open, places) = (
        GracefulShutdown::new(),
        Arc::new(Semaphore::new(MAX_CONNECTIONS)),
    );
    let (mut stop, mut clients) = (pin!(stop), Clients::default());
    loop {
        let accept = async {
            (
                Arc::clone(&places).acquire_owned().await,
                listener.accept().await,
            )
        };
        let (place, accepted) = tokio::select! {
            next = accept => next,
            () = &mut stop => break,
        };
        let Ok((stream, peer)) = accepted else {
            // Most likely out of file descriptors, until some connection ends.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let share = clients.share(Client::at(peer.ip()));
        if !is_trusted(peer.ip(), &proxies) && Arc::strong_count(&share) > MAX_CLIENT_CONNECTIONS {
            continue;
        }
        stream.set_nodelay(true).ok();
        let routes = TowerToHyperService::new(routes.clone());
        let stream = Paced::new(stream);
        let patience = stream.patience.clone();
        let service = service_fn(move |mut request| {
            request.extensions_mut().insert(patience.clone());
            request.extensions_mut().insert(ConnectInfo(peer));
            routes.call(request)
        });
        let connection = http1::Builder::new()
            .max_buf_size(MAX_HEAD_BYTES)
            .serve_connection(TokioIo::new(stream), service);
        let served = open.watch(connection);
        tokio::spawn(async move {
            served.await.ok();
            drop((place, share));
        });
    }
    drop(listener);
    timeout(REQUEST_TIME, open.shutdown()).await.ok();
}

/// Each connection holds a share, so that their count is the client's connections.
#[derive(Default)]
struct Clients(HashMap<Client, Weak<()>>);

impl Clients {
    fn share(&mut self, client: Client) -> Arc<()> {
        if self.0.len() >= 2 * MAX_CONNECTIONS {
            self.0.retain(|_, shares| shares.strong_count() > 0);
        }
        let shares = self.0.entry(client).or_default();
        let share = shares.upgrade().unwrap_or_default();
        *shares = Arc::downgrade(&share);
        share
    }
}

/// Lets a handler give its request longer than most get. It stands apart from the usual deadline,
/// which a `100 Continue` would start again.
#[derive(Clone)]
pub struct Patience(Arc<Mutex<Instant>>);

impl Patience {
    pub fn allow(&self, time: Duration) {
        *self.0.lock() = Instant::now() + time;
    }
}

/// A stream that fails once its peer is too slow. hyper's own timer cannot tell an idle connection
/// from a slow request, and does not cover bodies.
struct Paced {
    stream: TcpStream,
    is_in_request: bool,
    deadline: Instant,
    patience: Patience,
    /// Ticks, so that moving the deadline costs nothing.
    timer: Pin<Box<Sleep>>,
}

impl Paced {
    fn new(stream: TcpStream) -> Self {
        Self {
            stream,
            is_in_request: true,
            deadline: Instant::now() + REQUEST_TIME,
            patience: Patience(Arc::new(Mutex::new(Instant::now()))),
            timer: Box::pin(sleep(CHECK_INTERVAL)),
        }
    }

    fn turn(&mut self, is_in_request: bool) {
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

    fn pace<T>(&mut self, cx: &mut Context, poll: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        while poll.is_pending() && self.timer.as_mut().poll(cx).is_ready() {
            let now = Instant::now();
            if now >= self.deadline && now >= *self.patience.0.lock() {
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            self.timer.as_mut().reset(now + CHECK_INTERVAL);
        }
        poll
    }
}

impl AsyncRead for Paced {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let poll = Pin::new(&mut self.stream).poll_read(cx, buffer);
        if poll.is_ready() {
            self.turn(true);
        }
        self.pace(cx, poll)
    }
}

impl AsyncWrite for Paced {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.turn(false);
        let poll = Pin::new(&mut self.stream).poll_write_vectored(cx, slices);
        self.pace(cx, poll)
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
