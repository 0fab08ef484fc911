//! The gateway's side of one SIP dialog. Everything goes back the way that the peer came, so that
//! no header can send it to a host that is not a peer.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use captchapool_pool::random_hex;
use futures::FutureExt;
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{
    Header, HeadersExt, Method, Request, Response, SipMessage, StatusCode, StatusCodeKind, Uri,
    Version,
};
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transaction::key::{TransactionKey, TransactionRole};
use rsipstack::transaction::transaction::{Transaction, TransactionEvent, TransactionEventSender};
use rsipstack::transport::{SipAddr, SipConnection};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

/// RFC 3261 gives a transaction 32 s.
pub const TRANSACTION_TIME: Duration = Duration::from_secs(33);
/// Nothing acknowledges a 183, so over UDP it is sent again after each of these.
const REPEATS: [Duration; 2] = [Duration::from_millis(300), Duration::from_millis(600)];

pub const ALLOWED_METHODS: &str = "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, NOTIFY, UPDATE";

/// What a call hears from its peer.
pub enum Signal {
    Acknowledged,
    Cancelled,
    Request(Box<Transaction>),
    /// To a request of the gateway's own.
    Refused,
}

pub fn header(name: &str, value: impl Into<String>) -> Header {
    make_header(name, value.into())
}

pub fn retry_later() -> (StatusCode, Vec<Header>) {
    (
        StatusCode::ServiceUnavailable,
        vec![header("Retry-After", "5")],
    )
}

/// Gives a final response, and repeats it for as long as SIP asks.
pub fn reply(
    mut request: Transaction,
    status: StatusCode,
    mut headers: Vec<Header>,
    sdp: Option<String>,
) -> JoinHandle<()> {
    headers.extend(
        sdp.is_some()
            .then(|| header("Content-Type", "application/sdp")),
    );
    let exchange = timeout(TRANSACTION_TIME, async move {
        let sent = request
            .reply_with(status, headers, sdp.map(Into::into))
            .await;
        while sent.is_ok() && request.receive().await.is_some() {}
    });
    tokio::spawn(exchange.map(drop))
}

pub struct Dialog {
    /// With the gateway's tag in `To`.
    invite: Request,
    endpoint: EndpointInnerRef,
    connection: Option<SipConnection>,
    destination: Option<SipAddr>,
    /// Where the peer reaches this replica.
    local: SocketAddr,
    responses: TransactionEventSender,
    signals: mpsc::Sender<Signal>,
    sequence: u32,
    /// Dropped with the dialog, which tells the INVITE's task to wind up.
    _open: oneshot::Sender<()>,
}

impl Dialog {
    pub fn accept(
        mut invite: Transaction,
        tag: &str,
        local: SocketAddr,
        signals: mpsc::Sender<Signal>,
    ) -> Self {
        let (open, closed) = oneshot::channel();
        let mut tagged = invite.original.clone();
        if let Ok(to) = tagged.to_header_mut() {
            *to = format!("{};tag={tag}", to.value()).into();
        }
        let dialog = Self {
            invite: tagged,
            endpoint: Arc::clone(&invite.endpoint_inner),
            connection: invite.connection.clone(),
            destination: invite.destination.clone(),
            responses: invite.tu_sender.clone(),
            signals: signals.clone(),
            sequence: 0,
            _open: open,
            local,
        };
        let cancelled = dialog.response(StatusCode::RequestTerminated, Vec::new(), None);
        // A transaction repeats and absorbs messages only while it is being read.
        let read = async move {
            invite.send_trying().await.ok();
            while let Some(SipMessage::Request(request)) = invite.receive().await {
                let signal = match request.method {
                    // From here, so that it beats an answer that is already on its way.
                    Method::Cancel => {
                        invite.respond(cancelled.clone()).await.ok();
                        Signal::Cancelled
                    }
                    _ => Signal::Acknowledged,
                };
                signals.send(signal).await.ok();
            }
        };
        tokio::spawn(async move {
            tokio::select! {
                () = read => {}
                () = async { closed.await.ok(); sleep(TRANSACTION_TIME).await } => {}
            }
        });
        dialog
    }

    pub fn contact(&self) -> Header {
        header(
            "Contact",
            format!(
                "<sip:{};transport={}>",
                self.local,
                self.transport().to_lowercase()
            ),
        )
    }

    fn transport(&self) -> &'static str {
        match self
            .connection
            .as_ref()
            .is_some_and(SipConnection::is_reliable)
        {
            true => "TCP",
            false => "UDP",
        }
    }

    /// Answers the INVITE, or gives it early media.
    pub fn offer_audio(&self, status: StatusCode, sdp: String) {
        let mut headers = vec![
            self.contact(),
            header("Allow", ALLOWED_METHODS),
            header("Content-Type", "application/sdp"),
        ];
        let routes = self.invite.record_route_headers().into_iter();
        headers.extend(routes.map(|route| header("Record-Route", route.value())));
        let is_repeated = status == StatusCode::SessionProgress && self.transport() == "UDP";
        let response = self.response(status, headers, Some(sdp.into()));
        let responses = self.responses.clone();
        let send = move || {
            responses
                .send(TransactionEvent::Respond(response.clone()))
                .ok()
        };
        send();
        if is_repeated {
            tokio::spawn(async move {
                for wait in REPEATS {
                    sleep(wait).await;
                    send();
                }
            });
        }
    }

    /// Ends an INVITE that was not answered.
    pub fn decline(&self, status: StatusCode, headers: Vec<Header>) {
        let response = TransactionEvent::Respond(self.response(status, headers, None));
        self.responses.send(response).ok();
    }

    fn response(&self, status: StatusCode, more: Vec<Header>, body: Option<Vec<u8>>) -> Response {
        let mut response = self.endpoint.make_response(&self.invite, status, body);
        response.headers.extend(more);
        response
    }

    /// A peer whose TCP connection broke goes on over a new one.
    pub fn follow(&mut self, request: &Transaction) {
        let is_tcp =
            |way: &Option<SipConnection>| way.as_ref().is_some_and(SipConnection::is_reliable);
        if is_tcp(&self.connection) && is_tcp(&request.connection) {
            self.connection.clone_from(&request.connection);
        }
    }

    /// Repeats the request until it is answered. A refusal comes back as a signal.
    pub fn send(&mut self, method: Method, headers: Vec<Header>) {
        self.sequence += 1;
        let transaction = self.request(method, headers).and_then(|request| {
            let key = TransactionKey::from_request(&request, TransactionRole::Client).ok()?;
            let (endpoint, connection) = (Arc::clone(&self.endpoint), self.connection.clone());
            let mut transaction = Transaction::new_client(key, request, endpoint, connection);
            transaction.destination.clone_from(&self.destination);
            Some(transaction)
        });
        let is_accepted = async move {
            let mut transaction = transaction?;
            transaction.send().await.ok()?;
            while let SipMessage::Response(response) = transaction.receive().await? {
                match response.status_code.kind() {
                    StatusCodeKind::Provisional => {}
                    kind => return Some(kind == StatusCodeKind::Successful),
                }
            }
            None
        };
        let signals = self.signals.clone();
        tokio::spawn(async move {
            if timeout(TRANSACTION_TIME, is_accepted).await != Ok(Some(true)) {
                signals.send(Signal::Refused).await.ok();
            }
        });
    }

    fn request(&self, method: Method, more: Vec<Header>) -> Option<Request> {
        let invite = &self.invite;
        let via = format!("SIP/2.0/{} {}", self.transport(), self.local);
        let mut headers = vec![
            header(
                "Via",
                format!("{via};branch=z9hG4bK{};rport", random_hex(12)),
            ),
            header("Max-Forwards", "70"),
            header("From", invite.to_header().ok()?.value()),
            header("To", invite.from_header().ok()?.value()),
            header("Call-ID", invite.call_id_header().ok()?.value()),
            header("CSeq", format!("{} {method}", self.sequence)),
        ];
        let routes = invite.record_route_headers().into_iter();
        headers.extend(routes.map(|route| header("Route", route.value())));
        headers.extend(more);
        Some(Request {
            method,
            uri: remote_target(invite)?,
            version: Version::V2,
            headers: headers.into(),
            body: Vec::new(),
        })
    }
}

pub fn remote_target(invite: &Request) -> Option<Uri> {
    Some(invite.typed_contact_headers().ok()?.into_iter().next()?.uri)
}
