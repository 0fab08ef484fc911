//! Connections: how many, and how they end.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use ipnet::IpNet;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::deadline::{REQUEST_TIME, TimedStream};
use crate::risk::client::{Client, is_trusted};

const MAX_CONNECTIONS: usize = 10_000;
/// For any one client but a trusted proxy.
const MAX_CLIENT_CONNECTIONS: usize = 500;
/// Browsers send the cookies of a parent domain, and those can be large.
const MAX_HEAD_BYTES: usize = 32 << 10;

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
        let stream = TimedStream::new(stream);
        let extra_time = stream.extra_time.clone();
        let service = service_fn(move |mut request| {
            request.extensions_mut().insert(extra_time.clone());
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
