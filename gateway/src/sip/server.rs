//! Takes every request: screens new calls, and passes the rest to the call that they belong to.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;
use captchapool_pool::random_hex;
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use rsipstack::sip::{Header, HeadersExt, Method, Request, StatusCode};
use rsipstack::transaction::TransactionReceiver;
use rsipstack::transaction::transaction::Transaction;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::call::{Call, retry_later};
use super::dialog::{ALLOWED_METHODS, Dialog, Signal, header, remote_target, reply};
use super::media::Media;
use super::policy::{Peer, Policy, Screening};
use super::sdp::Stream;
use super::{Ending, transport, wire};
use crate::Gateway;

/// Requests that may wait for one call.
const BACKLOG: usize = 32;
/// For the last BYEs to go out.
const FAREWELL: Duration = Duration::from_millis(500);

/// The Call-ID and the caller's tag.
type CallId = (String, String);

struct Line {
    tag: String,
    peer: Peer,
    signals: mpsc::Sender<Signal>,
}

/// Why a call is not challenged, and the response that says so.
struct Turned(Ending, StatusCode, Vec<Header>);

pub struct Switchboard {
    gateway: Arc<Gateway>,
    policy: Arc<Policy>,
    requests: TransactionReceiver,
    lines: HashMap<CallId, Line>,
    calls: JoinSet<()>,
    /// Callers' numbers are easily forged, so all calls share one site's allowance of clips.
    clips: Arc<DefaultDirectRateLimiter>,
    stopping: CancellationToken,
}

impl Switchboard {
    pub async fn open(gateway: &Arc<Gateway>, policy: &Arc<Policy>) -> Result<Self> {
        let address = gateway.settings.sip_flags.sip_listen;
        let requests = transport::listen(address, Arc::clone(policy)).await?;
        let allowance = NonZeroU32::new(gateway.settings.gateway.limits.site_clips);
        let allowance = Quota::per_minute(allowance.unwrap_or(NonZeroU32::MIN));
        info!("taking calls on {address}");
        Ok(Self {
            gateway: Arc::clone(gateway),
            policy: Arc::clone(policy),
            requests,
            lines: HashMap::new(),
            calls: JoinSet::new(),
            clips: Arc::new(RateLimiter::direct(allowance)),
            stopping: CancellationToken::new(),
        })
    }

    /// Calls that are under way when `stop` comes are hung up.
    pub async fn run(mut self, stop: CancellationToken) {
        loop {
            tokio::select! {
                Some(request) = self.requests.recv() => self.route(request).await,
                Some(_) = self.calls.join_next() => self.lines.retain(|_, line| !line.signals.is_closed()),
                () = stop.cancelled() => break,
            }
            self.gateway.metrics.open_calls.set(self.lines.len() as i64);
        }
        self.stopping.cancel();
        if !self.calls.is_empty() {
            tokio::time::sleep(FAREWELL).await;
        }
    }

    async fn route(&mut self, mut request: Transaction) {
        let from = wire::source(&request.original);
        request.destination = from.map(Into::into);
        let Some((from, peer)) = from.and_then(|at| Some((at, self.policy.peer(at.ip())?.clone())))
        else {
            return;
        };
        let Some((id, tag)) = identify(&request.original) else {
            return;
        };
        let allow = vec![header("Allow", ALLOWED_METHODS)];
        let (status, headers) = match (request.original.method, tag) {
            (_, Some(tag)) => {
                let line = self
                    .lines
                    .get(&id)
                    .filter(|line| line.tag == tag && line.peer == peer);
                match line.map(|line| line.signals.try_reserve()) {
                    Some(Ok(place)) => return place.send(Signal::Request(Box::new(request))),
                    Some(Err(mpsc::error::TrySendError::Full(()))) => retry_later(),
                    _ => (StatusCode::CallTransactionDoesNotExist, Vec::new()),
                }
            }
            // The same call, come again by another path.
            (Method::Invite, None) if self.lines.contains_key(&id) => {
                (StatusCode::LoopDetected, Vec::new())
            }
            (Method::Invite, None) => match self.admit(&request.original, from, &peer).await {
                Ok(admitted) => return self.connect(request, id, peer, admitted),
                Err(Turned(ending, status, headers)) => {
                    self.gateway.metrics.count_call(ending);
                    (status, headers)
                }
            },
            (Method::Options, None) if self.gateway.is_stopping.load(Relaxed) => retry_later(),
            (Method::Options, None) => (StatusCode::OK, allow),
            (Method::Bye | Method::Info | Method::Notify | Method::Update, None) => {
                (StatusCode::CallTransactionDoesNotExist, Vec::new())
            }
            (_, None) => (StatusCode::MethodNotAllowed, allow),
        };
        reply(request, status, headers, None);
    }

    /// For a call that is to be challenged: its audio, this replica's address, and where it goes next.
    async fn admit(
        &self,
        invite: &Request,
        from: SocketAddr,
        peer: &Peer,
    ) -> Result<(Media, IpAddr, String), Turned> {
        let unacceptable = |status, why: &str| {
            let warning = header("Warning", format!("399 captchapool \"{why}\""));
            Turned(Ending::Unacceptable, status, vec![warning])
        };
        let screening = self.policy.screen(invite);
        if screening == Screening::Reject {
            return Err(Turned(Ending::Denied, StatusCode::Decline, Vec::new()));
        }
        let destination = (self.policy.destination(invite)).ok_or_else(|| {
            unacceptable(StatusCode::NotFound, "the called user is missing or odd")
        })?;
        if screening == Screening::Forward {
            let contact = header("Contact", format!("<{destination}>"));
            return Err(Turned(
                Ending::Allowed,
                StatusCode::MovedTemporarily,
                vec![contact],
            ));
        }
        if let Some(required) = invite
            .headers
            .iter()
            .find(|h| matches!(h, Header::Require(_)))
        {
            let unsupported = header("Unsupported", required.value());
            return Err(Turned(
                Ending::Unacceptable,
                StatusCode::BadExtension,
                vec![unsupported],
            ));
        }
        remote_target(invite)
            .ok_or_else(|| unacceptable(StatusCode::BadRequest, "there is no Contact"))?;
        let stream = Stream::allowed_from_offer(&invite.body, peer)
            .map_err(|why| unacceptable(StatusCode::NotAcceptableHere, why))?;

        let (status, headers) = retry_later();
        let unavailable = Turned(Ending::Unavailable, status, headers);
        let is_full = self.lines.len() >= self.policy.spec.max_calls as usize;
        if is_full || self.gateway.is_stopping.load(Relaxed) {
            return Err(unavailable);
        }
        let flags = &self.gateway.settings.sip_flags;
        let open = async {
            let (bound, ports) = (flags.sip_listen.ip(), flags.rtp_ports.clone());
            let address = flags
                .sip_advertise
                .map_or_else(|| address_toward(bound, from), Ok)?;
            Ok((
                Media::open(bound, ports, stream, peer.clone()).await?,
                address,
                destination,
            ))
        };
        open.await.map_err(|error: std::io::Error| {
            warn!("cannot open a call's audio: {error}");
            unavailable
        })
    }

    fn connect(
        &mut self,
        invite: Transaction,
        id: CallId,
        peer: Peer,
        (media, address, destination): (Media, IpAddr, String),
    ) {
        let (signals, inbox) = mpsc::channel(BACKLOG);
        let (tag, port) = (
            random_hex(12),
            self.gateway.settings.sip_flags.sip_listen.port(),
        );
        let call = Call {
            gateway: Arc::clone(&self.gateway),
            policy: Arc::clone(&self.policy),
            clips: Arc::clone(&self.clips),
            stopping: self.stopping.clone(),
            dialog: Dialog::accept(invite, &tag, (address, port).into(), signals.clone()),
            local_media: (address, media.port).into(),
            sdp_version: 1,
            is_answered: false,
            has_hung_up: false,
            media,
            inbox,
        };
        self.calls.spawn(call.run(destination));
        self.lines.insert(id, Line { tag, peer, signals });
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
