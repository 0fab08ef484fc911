//! The SIP sockets. Only peers are heard, and only so fast.

use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use async_trait::async_trait;
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use rsipstack::EndpointBuilder;
use rsipstack::sip::Transport;
use rsipstack::transaction::endpoint::{Endpoint, EndpointInnerRef, TransportEventInspector};
use rsipstack::transport::tcp::TcpConnection;
use rsipstack::transport::udp::UdpConnection;
use rsipstack::transport::{SipAddr, TransportEvent, TransportLayer};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use super::Policy;

const MAX_CONNECTIONS: usize = 512;
/// Each transaction is remembered for 32 s, so this bounds memory.
const MESSAGES_A_SECOND: NonZeroU32 = NonZeroU32::new(2000).unwrap();

struct Throttle(DefaultDirectRateLimiter);

#[async_trait]
impl TransportEventInspector for Throttle {
    async fn handle(&self, event: TransportEvent) -> Option<TransportEvent> {
        self.0.check().ok().map(|()| event)
    }
}

pub async fn listen(address: SocketAddr, policy: Arc<Policy>) -> Result<Endpoint> {
    let failed = || format!("cannot listen for SIP on {address}");
    let listener = TcpListener::bind(address).await.with_context(failed)?;
    let udp = UdpConnection::create_connection(address, None, None).await;
    let transports = TransportLayer::new(CancellationToken::new());
    transports.add_transport(udp.with_context(failed)?.into());
    let peers = Arc::clone(&policy);
    transports.set_whitelist(move |from: IpAddr| std::future::ready(peers.peer(from).is_some()));
    let throttle = Throttle(RateLimiter::direct(Quota::per_second(MESSAGES_A_SECOND)));
    let endpoint = EndpointBuilder::new()
        .with_user_agent("CaptchaPool")
        .with_transport_layer(transports)
        .with_transport_inspector(Box::new(throttle))
        .build();
    tokio::spawn(accept(listener, Arc::clone(&endpoint.inner), policy));
    Ok(endpoint)
}

/// The crate's own listener has no limit, and does not report a port that is in use.
async fn accept(listener: TcpListener, endpoint: EndpointInnerRef, policy: Arc<Policy>) {
    let transports = &endpoint.transport_layer;
    loop {
        let Ok((stream, from)) = listener.accept().await else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        if policy.peer(from.ip()).is_none() || transports.connections_count() >= MAX_CONNECTIONS {
            continue;
        }
        let Ok(local) = stream.set_nodelay(true).and(stream.local_addr()) else {
            continue;
        };
        let local = SipAddr {
            r#type: Some(Transport::Tcp),
            addr: local.into(),
        };
        if let Ok(connection) = TcpConnection::from_stream(stream, local, None) {
            transports.add_connection(connection.into());
        }
    }
}
