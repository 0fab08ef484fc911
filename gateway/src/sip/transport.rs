//! The SIP sockets. Only peers are heard, and only so fast. They are read here, since the crate's
//! own loops have no limits, and drop a connection that many calls share over one bad message.

use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use bytes::BytesMut;
use futures::FutureExt;
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use rsipstack::EndpointBuilder;
use rsipstack::sip::{HeadersExt, Method, SipMessage, Transport};
use rsipstack::transaction::TransactionReceiver;
use rsipstack::transaction::endpoint::Endpoint;
use rsipstack::transport::connection::KEEPALIVE_RESPONSE;
use rsipstack::transport::tcp::TcpConnection;
use rsipstack::transport::udp::UdpConnection;
use rsipstack::transport::{SipAddr, SipConnection, TransportLayer};
use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::wire::{self, Frame, MAX_MESSAGE_BYTES};
use crate::config::SipSettings;

const MAX_CONNECTIONS: usize = 512;
/// Frees the place of a peer that has gone without a word.
const MAX_IDLE: Duration = Duration::from_secs(3600);
/// Each transaction is remembered for 32 s, so this bounds memory.
const MESSAGES_A_SECOND: NonZeroU32 = NonZeroU32::new(1000).unwrap();

struct Receiver {
    endpoint: Endpoint,
    settings: Arc<SipSettings>,
    /// Two allowances, so that a flood of new calls does not silence those under way.
    new_calls: DefaultDirectRateLimiter,
    others: DefaultDirectRateLimiter,
}

pub async fn listen(settings: Arc<SipSettings>) -> Result<TransactionReceiver> {
    let address = settings.flags.sip_listen;
    let failed = || format!("cannot listen for SIP on {address}");
    let listener = TcpListener::bind(address).await.with_context(failed)?;
    let udp = UdpConnection::create_connection(address, None, None).await;
    let udp = udp.with_context(failed)?;
    let endpoint = EndpointBuilder::new()
        .with_user_agent("CaptchaPool")
        .with_transport_layer(TransportLayer::new(CancellationToken::new()))
        .build();
    let requests = endpoint.incoming_transactions()?;
    let allowance = || RateLimiter::direct(Quota::per_second(MESSAGES_A_SECOND));
    let receiver = Arc::new(Receiver {
        endpoint,
        settings,
        new_calls: allowance(),
        others: allowance(),
    });
    tokio::spawn(Arc::clone(&receiver).read_datagrams(udp));
    tokio::spawn(Arc::clone(&receiver).accept(listener));
    tokio::spawn(async move { receiver.endpoint.serve().await });
    Ok(requests)
}

impl Receiver {
    async fn read_datagrams(self: Arc<Self>, udp: UdpConnection) {
        let mut buffer = vec![0; MAX_MESSAGE_BYTES + 1];
        loop {
            let Ok((length, from)) = udp.recv_raw(&mut buffer).await else {
                continue;
            };
            let from = from.get_socketaddr().ok();
            let Some(from) = from.filter(|from| self.settings.peer(from.ip()).is_some()) else {
                continue;
            };
            let take = async {
                if let Some(message) = wire::datagram(&mut buffer[..length]) {
                    self.pass_on(message, udp.clone().into(), from).await;
                }
            };
            // A panic over one message must not leave every peer unheard.
            AssertUnwindSafe(take).catch_unwind().await.ok();
        }
    }

    async fn accept(self: Arc<Self>, listener: TcpListener) {
        let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        loop {
            let Ok((stream, from)) = listener.accept().await else {
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            if self.settings.peer(from.ip()).is_some()
                && let Ok(place) = Arc::clone(&places).try_acquire_owned()
            {
                let read = Arc::clone(&self).read_stream(stream, from);
                tokio::spawn(read.map(|_| drop(place)));
            }
        }
    }

    async fn read_stream(self: Arc<Self>, stream: TcpStream, from: SocketAddr) -> Result<()> {
        stream.set_nodelay(true)?;
        let local = SipAddr {
            r#type: Some(Transport::Tcp),
            addr: stream.local_addr()?.into(),
        };
        let tcp = TcpConnection::from_stream(stream, local, None)?;
        let reader = tcp.inner.read_half.lock().await.take();
        let (mut reader, mut buffer) = (reader.context("it is new")?, BytesMut::new());
        loop {
            match wire::next_frame(&mut buffer) {
                Frame::Message(message) => self.pass_on(*message, tcp.clone().into(), from).await,
                Frame::Ping => tcp.inner.send_raw(KEEPALIVE_RESPONSE).await?,
                Frame::Skipped => {}
                Frame::Lost => break,
                Frame::Partial => {
                    buffer.reserve(4096);
                    let read = timeout(MAX_IDLE, reader.read_buf(&mut buffer)).await;
                    if !matches!(read, Ok(Ok(1..))) {
                        break;
                    }
                }
            }
        }
        Ok(tcp.inner.close().await?)
    }

    async fn pass_on(&self, mut message: SipMessage, connection: SipConnection, from: SocketAddr) {
        let mut allowance = &self.others;
        if let SipMessage::Request(request) = &mut message {
            if wire::stamp(request, from).is_none() {
                return;
            }
            let tag = request.to_header().and_then(|to| to.tag());
            if request.method != Method::Cancel && !matches!(tag, Ok(Some(_))) {
                allowance = &self.new_calls;
            }
        }
        if allowance.check().is_ok() {
            let (endpoint, from) = (&self.endpoint.inner, from.into());
            let taken = endpoint.on_received_message(message, connection, &from);
            taken.await.ok();
        }
    }
}
