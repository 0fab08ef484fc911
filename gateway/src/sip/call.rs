//! One challenged call, from the answer to the hand-over. It owns its port and its clips, so both
//! go with it however it ends.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use captchapool_audio::telephone::RATE_HZ;
use captchapool_audio::{decode_at, to_i16};
use captchapool_crds::spec::{Design, HandOver};
use governor::DefaultDirectRateLimiter;
use rsipstack::sip::{Header, Method, StatusCode};
use rsipstack::transaction::transaction::Transaction;
use tokio::sync::mpsc;
use tokio::time::{sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::dialog::{ALLOWED_METHODS, Dialog, Signal, TRANSACTION_TIME, header, reply};
use super::media::Media;
use super::quiz::{Entry, Tally};
use super::sdp::Stream;
use super::{Ending, Policy};
use crate::Gateway;
use crate::metrics::Answer;
use crate::shelf::Held;

/// For an ACK, and for a transfer to be taken up. A REFER that gets no response fails sooner.
const PATIENCE: Duration = TRANSACTION_TIME.saturating_add(Duration::from_secs(1));
/// A burst of calls can empty the shelf before the next batch is fetched.
const CLIP_WAIT: Duration = Duration::from_secs(4);
const CLIP_POLL: Duration = Duration::from_millis(50);
const SEND_TIME: Duration = Duration::from_millis(100);
const MAX_CLIP_SECONDS: u32 = 120;

enum Event {
    Key(char),
    Acknowledged,
    /// Whether the transfer worked.
    Transferred(bool),
    TimeUp,
}

pub struct Call {
    pub gateway: Arc<Gateway>,
    pub policy: Arc<Policy>,
    pub clips: Arc<DefaultDirectRateLimiter>,
    pub stopping: CancellationToken,
    pub dialog: Dialog,
    pub inbox: mpsc::Receiver<Signal>,
    pub media: Media,
    pub local_media: SocketAddr,
    pub sdp_version: u32,
    pub is_answered: bool,
    pub has_hung_up: bool,
}

pub fn retry_later() -> (StatusCode, Vec<Header>) {
    (
        StatusCode::ServiceUnavailable,
        vec![header("Retry-After", "5")],
    )
}

impl Call {
    pub async fn run(mut self, destination: String) {
        let destination = format!("<{destination}>");
        let challenged = self.challenge().await;
        self.media.stop();
        let ending = match challenged {
            Ok(()) if self.is_answered => self.transfer(&destination).await,
            Ok(()) => Ending::Passed,
            Err(ending) => ending,
        };
        self.gateway.metrics.count_call(ending);
        self.inbox.close();
        while let Ok(signal) = self.inbox.try_recv() {
            if let Signal::Request(request) = signal {
                self.serve(*request).await.ok();
            }
        }
        let (status, headers) = match ending {
            Ending::HungUp => (StatusCode::RequestTerminated, Vec::new()),
            Ending::Passed => (
                StatusCode::MovedTemporarily,
                vec![header("Contact", destination)],
            ),
            Ending::Unavailable => retry_later(),
            _ => (StatusCode::Decline, Vec::new()),
        };
        if !self.is_answered {
            self.dialog.decline(status, headers);
        } else if !self.has_hung_up {
            let reason = format!("SIP;cause={}", status.code());
            let reason = (ending != Ending::Passed).then(|| header("Reason", reason));
            self.dialog.send(Method::Bye, reason.into_iter().collect());
        }
    }

    async fn challenge(&mut self) -> Result<(), Ending> {
        let (gateway, policy) = (Arc::clone(&self.gateway), Arc::clone(&self.policy));
        // Before the answer, so that a peer can still try another replica.
        self.clips.check().map_err(|_| Ending::Unavailable)?;
        let mut held = self.take_clip().await?;
        if let Err(ending) = self.connect().await {
            gateway.own().shelf.put_back(held);
            return Err(ending);
        }
        let wait = Duration::from_secs(policy.spec.answer_seconds.into());
        let (mut tally, mut has_timed_out) = (Tally::new(policy.spec.attempts), false);
        loop {
            let wave = decode_at(held.clip.wav.to_vec(), MAX_CLIP_SECONDS, RATE_HZ);
            let length = self
                .media
                .play(to_i16(&wave.map_err(|_| Ending::Unavailable)?));
            let (secret, revision) = (&held.clip.secret, &held.claim.batch.revision);
            gateway.metrics.count_challenge(gateway.own(), revision);
            let started = Instant::now();
            let mut entry = Entry::new(started, length, wait, has_timed_out);
            let skipped = |_: &Ending| {
                gateway
                    .metrics
                    .count_answer(gateway.own(), revision, Answer::Skipped)
            };
            has_timed_out = self.collect(&mut entry).await.inspect_err(skipped)?;

            let is_right = secret.question().accepts(&secret.answer, &entry.digits, 0)
                && !gateway.own().shelf.is_revoked(revision);
            let answer = match is_right {
                true => Answer::Passed(started.elapsed()),
                false if entry.digits.is_empty() => Answer::Skipped,
                false => Answer::Failed,
            };
            gateway
                .metrics
                .count_answer(gateway.own(), revision, answer);
            match tally.count(is_right, gateway.own().settings.rounds(secret)) {
                Some(true) => return Ok(()),
                Some(false) => return Err(Ending::Failed),
                None => held = self.take_clip().await?,
            }
            // It counts against the allowance, but a call that is under way may finish.
            self.clips.check().ok();
        }
    }

    async fn take_clip(&mut self) -> Result<Held, Ending> {
        let give_up = Instant::now() + CLIP_WAIT;
        // Once, since the supply would take each look for another clip wanted.
        self.gateway.own().shelf.note_demand();
        while Instant::now() < give_up {
            if let Some(held) = self.gateway.own().shelf.take_of(Design::Digits) {
                return Ok(held);
            }
            self.next(Instant::now() + CLIP_POLL).await?;
        }
        Err(Ending::Unavailable)
    }

    async fn connect(&mut self) -> Result<(), Ending> {
        if self.policy.spec.hand_over == HandOver::Redirect {
            self.dialog
                .offer_audio(StatusCode::SessionProgress, self.sdp());
            return Ok(());
        }
        self.dialog.offer_audio(StatusCode::OK, self.sdp());
        self.is_answered = true;
        let give_up = Instant::now() + PATIENCE;
        loop {
            match self.next(give_up).await? {
                Event::Acknowledged => return Ok(()),
                Event::TimeUp => return Err(Ending::HungUp),
                _ => {}
            }
        }
    }

    /// Whether it was the wait that ended the entry.
    async fn collect(&mut self, entry: &mut Entry) -> Result<bool, Ending> {
        loop {
            match self.next(entry.deadline).await? {
                Event::Key(key) if entry.press(key, Instant::now()) => return Ok(false),
                Event::TimeUp => return Ok(true),
                _ => {}
            }
        }
    }

    async fn transfer(&mut self, destination: &str) -> Ending {
        let headers = vec![self.dialog.contact(), header("Refer-To", destination)];
        self.dialog.send(Method::Refer, headers);
        let give_up = Instant::now() + PATIENCE;
        loop {
            match self.next(give_up).await {
                Ok(Event::Transferred(false)) => return Ending::NotTransferred,
                // Some peers hang up or fall silent once they have taken the call over.
                Ok(Event::Transferred(true) | Event::TimeUp) | Err(_) => return Ending::Passed,
                Ok(_) => {}
            }
        }
    }

    /// Keeps the audio and the signalling going until there is news, or the call is over.
    async fn next(&mut self, deadline: Instant) -> Result<Event, Ending> {
        loop {
            let signal = tokio::select! {
                key = self.media.next_key() => return Ok(Event::Key(key)),
                () = sleep_until(deadline.into()) => return Ok(Event::TimeUp),
                () = self.stopping.cancelled() => return Err(Ending::Unavailable),
                Some(signal) = self.inbox.recv() => signal,
            };
            match signal {
                Signal::Acknowledged => return Ok(Event::Acknowledged),
                Signal::Refused => return Ok(Event::Transferred(false)),
                Signal::Cancelled => {
                    self.is_answered = false;
                    return Err(Ending::HungUp);
                }
                Signal::Request(request) => {
                    if let Some(event) = self.serve(*request).await? {
                        return Ok(event);
                    }
                }
            }
        }
    }

    async fn serve(&mut self, request: Transaction) -> Result<Option<Event>, Ending> {
        self.dialog.follow(&request);
        let body = &request.original.body;
        let (mut status, mut headers, mut sdp) = (StatusCode::OK, Vec::new(), None);
        let mut event = Ok(None);
        match request.original.method {
            Method::Bye => (self.has_hung_up, event) = (true, Err(Ending::HungUp)),
            Method::Info => event = Ok(self.media.keypad.info(body).map(Event::Key)),
            // RFC 3515: the body is the status line of the new call.
            Method::Notify => {
                let class = body.strip_prefix(b"SIP/2.0 ").and_then(<[u8]>::first);
                let last = class.filter(|class| **class != b'1');
                event = Ok(last.map(|class| Event::Transferred(*class == b'2')));
            }
            Method::Update if body.is_empty() => headers.push(self.dialog.contact()),
            Method::Invite | Method::Update if self.renegotiate(body) => {
                (headers, sdp) = (vec![self.dialog.contact()], Some(self.sdp()));
            }
            Method::Invite | Method::Update => status = StatusCode::NotAcceptableHere,
            Method::Options => {}
            _ => {
                status = StatusCode::MethodNotAllowed;
                headers.push(header("Allow", ALLOWED_METHODS));
            }
        }
        let is_invite = request.original.method == Method::Invite;
        let replied = reply(request, status, headers, sdp);
        // So that the response is not overtaken by a request that the event leads to.
        if !is_invite {
            timeout(SEND_TIME, replied).await.ok();
        }
        event
    }

    /// A new offer is held to the same rules as the first. If it fails the old one stands.
    fn renegotiate(&mut self, offer: &[u8]) -> bool {
        let Ok(stream) = Stream::allowed_from_offer(offer, &self.media.peer) else {
            return offer.is_empty();
        };
        self.sdp_version += u32::from(stream != self.media.stream);
        self.media.stream = stream;
        true
    }

    fn sdp(&self) -> String {
        self.media.stream.answer(self.local_media, self.sdp_version)
    }
}
