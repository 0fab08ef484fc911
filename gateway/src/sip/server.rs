//! Takes every request: screens new calls, and passes the rest to the call that they belong to.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use captchapool_pool::random_hex;
use rsipstack::sip::{HeadersExt, Method, Request, StatusCode};
use rsipstack::transaction::TransactionReceiver;
use rsipstack::transaction::transaction::Transaction;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::call::Call;
use super::dialog::{ALLOWED_METHODS, Dialog, Signal, header, reply, retry_later};
use super::invite::{self, Unchallenged};
use super::media::Media;
use super::{addresses, transport, wire};
use crate::config::{Peer, SipSettings};
use crate::flow::Calls;
use crate::metrics::Metrics;

/// Requests that may wait for one call.
const BACKLOG: usize = 32;
/// For the last BYEs to go out.
const BYE_WAIT: Duration = Duration::from_millis(500);

/// The Call-ID and the caller's tag.
type CallId = (String, String);

struct OpenCall {
    tag: String,
    peer: Peer,
    signals: mpsc::Sender<Signal>,
}

/// A call that is to be challenged.
struct Admitted {
    media: Media,
    /// Where the peer reaches this replica.
    address: IpAddr,
    destination: String,
}

pub struct SipServer {
    settings: Arc<SipSettings>,
    calls: Arc<Calls>,
    metrics: Arc<Metrics>,
    requests: TransactionReceiver,
    open_calls: HashMap<CallId, OpenCall>,
    tasks: JoinSet<()>,
    draining: CancellationToken,
    stopping: CancellationToken,
}

impl SipServer {
    /// It takes no new call once `draining` is cancelled.
    pub async fn open(
        settings: Arc<SipSettings>,
        calls: Calls,
        metrics: Arc<Metrics>,
        draining: CancellationToken,
    ) -> Result<Self> {
        let requests = transport::listen(Arc::clone(&settings)).await?;
        info!("taking calls on {}", settings.flags.sip_listen);
        Ok(Self {
            settings,
            calls: Arc::new(calls),
            metrics,
            requests,
            open_calls: HashMap::new(),
            tasks: JoinSet::new(),
            draining,
            stopping: CancellationToken::new(),
        })
    }

    /// Calls that are under way when `stop` comes are hung up.
    pub async fn run(mut self, stop: CancellationToken) {
        loop {
            tokio::select! {
                Some(request) = self.requests.recv() => self.route(request).await,
                Some(_) = self.tasks.join_next() => {
                    self.open_calls.retain(|_, call| !call.signals.is_closed());
                }
                () = stop.cancelled() => break,
            }
            self.metrics.open_calls.set(self.open_calls.len() as i64);
        }
        self.stopping.cancel();
        if !self.tasks.is_empty() {
            tokio::time::sleep(BYE_WAIT).await;
        }
    }

    async fn route(&mut self, mut request: Transaction) {
        let from = wire::source(&request.original);
        request.destination = from.map(Into::into);
        let Some((from, peer)) =
            from.and_then(|at| Some((at, self.settings.peer(at.ip())?.clone())))
        else {
            return;
        };
        let Some((id, tag)) = identify(&request.original) else {
            return;
        };
        let allow = vec![header("Allow", ALLOWED_METHODS)];
        let (status, headers) = match (request.original.method, tag) {
            (_, Some(tag)) => {
                let call = self
                    .open_calls
                    .get(&id)
                    .filter(|call| call.tag == tag && call.peer == peer);
                match call.map(|call| call.signals.try_reserve()) {
                    Some(Ok(place)) => return place.send(Signal::Request(Box::new(request))),
                    Some(Err(mpsc::error::TrySendError::Full(()))) => retry_later(),
                    _ => (StatusCode::CallTransactionDoesNotExist, Vec::new()),
                }
            }
            // The same call, come again by another path.
            (Method::Invite, None) if self.open_calls.contains_key(&id) => {
                (StatusCode::LoopDetected, Vec::new())
            }
            (Method::Invite, None) => match self.admit(&request.original, from, &peer).await {
                Ok(admitted) => return self.connect(request, id, peer, admitted),
                Err(unchallenged) => {
                    self.metrics.count_call(unchallenged.result);
                    (unchallenged.status, unchallenged.headers)
                }
            },
            (Method::Options, None) if self.draining.is_cancelled() => retry_later(),
            (Method::Options, None) => (StatusCode::OK, allow),
            (Method::Bye | Method::Info | Method::Notify | Method::Update, None) => {
                (StatusCode::CallTransactionDoesNotExist, Vec::new())
            }
            (_, None) => (StatusCode::MethodNotAllowed, allow),
        };
        reply(request, status, headers, None);
    }

    async fn admit(
        &self,
        request: &Request,
        from: SocketAddr,
        peer: &Peer,
    ) -> Result<Admitted, Unchallenged> {
        let screening = self.calls.screen(&addresses::caller(request));
        let forward_to = &self.settings.spec.forward_to;
        let (stream, destination) = invite::read(request, screening, forward_to, peer)?;
        if !self.calls.has_room(self.open_calls.len()) || self.draining.is_cancelled() {
            return Err(Unchallenged::unavailable());
        }
        let flags = &self.settings.flags;
        let open = async {
            let (bound, ports) = (flags.sip_listen.ip(), flags.rtp_ports.clone());
            let address = (flags.sip_advertise).map_or_else(|| address_toward(bound, from), Ok)?;
            Ok(Admitted {
                media: Media::open(bound, ports, stream, peer.clone()).await?,
                address,
                destination,
            })
        };
        open.await.map_err(|error: std::io::Error| {
            warn!("cannot open a call's audio: {error}");
            Unchallenged::unavailable()
        })
    }

    fn connect(&mut self, invite: Transaction, id: CallId, peer: Peer, admitted: Admitted) {
        let (media, address) = (admitted.media, admitted.address);
        let (signals, inbox) = mpsc::channel(BACKLOG);
        let (tag, port) = (random_hex(12), self.settings.flags.sip_listen.port());
        let call = Call {
            calls: Arc::clone(&self.calls),
            metrics: Arc::clone(&self.metrics),
            hand_over: self.settings.spec.hand_over,
            stopping: self.stopping.clone(),
            dialog: Dialog::accept(invite, &tag, (address, port).into(), signals.clone()),
            local_media: (address, media.port).into(),
            sdp_version: 1,
            is_answered: false,
            has_hung_up: false,
            media,
            inbox,
        };
        self.tasks.spawn(call.run(admitted.destination));
        self.open_calls.insert(id, OpenCall { tag, peer, signals });
    }
}

/// The call that a request belongs to, and the gateway's tag if it has one.
fn identify(request: &Request) -> Option<(CallId, Option<String>)> {
    let caller = request.from_header().ok()?.tag().ok()??;
    let own = request.to_header().ok()?.tag().ok()?;
    let id = (
        request.call_id_header().ok()?.value().to_owned(),
        caller.to_string(),
    );
    Some((id, own.map(|tag| tag.to_string())))
}

/// Connecting a UDP socket chooses a route, and sends nothing.
fn address_toward(bound: IpAddr, peer: SocketAddr) -> std::io::Result<IpAddr> {
    let socket = std::net::UdpSocket::bind((bound, 0))?;
    socket.connect(peer)?;
    Ok(socket.local_addr()?.ip().to_canonical())
}
