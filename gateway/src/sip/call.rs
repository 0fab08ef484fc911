//! One challenged call, from the answer to the hand-over. It owns its port and its clips, so both
//! go with it however it ends.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use captchapool_audio::telephone::RATE_HZ;
use captchapool_audio::{decode_at, to_i16};
use captchapool_crds::spec::HandOver;
use rsipstack::sip::{Method, StatusCode};
use rsipstack::transaction::transaction::Transaction;
use tokio::sync::mpsc;
use tokio::time::{sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::dialog::{
    ALLOWED_METHODS, Dialog, Signal, TRANSACTION_TIME, header, reply, retry_later,
};
use super::media::Media;
use super::sdp::Stream;
use crate::flow::{CallChallenge, Calls, Round};
use crate::metrics::{CallResult, Metrics};
use crate::supply::HeldClip;

/// For an ACK, and for a transfer to be taken up. A REFER that gets no response fails sooner.
const PEER_WAIT: Duration = TRANSACTION_TIME.saturating_add(Duration::from_secs(1));
/// A burst of calls can empty the buffer before the next batch is fetched.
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
    pub calls: Arc<Calls>,
    pub metrics: Arc<Metrics>,
    pub hand_over: HandOver,
    pub stopping: CancellationToken,
    pub dialog: Dialog,
    pub inbox: mpsc::Receiver<Signal>,
    pub media: Media,
    pub local_media: SocketAddr,
    pub sdp_version: u32,
    pub is_answered: bool,
    pub has_hung_up: bool,
}

impl Call {
    pub async fn run(mut self, destination: String) {
        let destination = format!("<{destination}>");
        let challenged = self.challenge().await;
        self.media.stop();
        let result = match challenged {
            Ok(()) if self.is_answered => self.transfer(&destination).await,
            Ok(()) => CallResult::Passed,
            Err(result) => result,
        };
        self.metrics.count_call(result);
        self.inbox.close();
        while let Ok(signal) = self.inbox.try_recv() {
            if let Signal::Request(request) = signal {
                self.serve(*request).await.ok();
            }
        }
        let (status, headers) = match result {
            CallResult::HungUp => (StatusCode::RequestTerminated, Vec::new()),
            CallResult::Passed => (
                StatusCode::MovedTemporarily,
                vec![header("Contact", destination)],
            ),
            CallResult::Unavailable => retry_later(),
            _ => (StatusCode::Decline, Vec::new()),
        };
        if !self.is_answered {
            self.dialog.decline(status, headers);
        } else if !self.has_hung_up {
            let reason = format!("SIP;cause={}", status.code());
            let reason = (result != CallResult::Passed).then(|| header("Reason", reason));
            self.dialog.send(Method::Bye, reason.into_iter().collect());
        }
    }

    async fn challenge(&mut self) -> Result<(), CallResult> {
        // Before the answer, so that a peer can still try another replica.
        let mut challenge = self.calls.begin().ok_or(CallResult::Unavailable)?;
        let mut held = self.take_clip().await?;
        if let Err(result) = self.connect().await {
            self.calls.put_back(held);
            return Err(result);
        }
        loop {
            let wave = decode_at(held.clip.audio.to_vec(), MAX_CLIP_SECONDS, RATE_HZ);
            let samples = to_i16(&wave.map_err(|_| CallResult::Unavailable)?);
            let mut round = challenge.start_round(held, self.media.play(samples));
            let has_timed_out = match self.collect(&challenge, &mut round).await {
                Ok(has_timed_out) => has_timed_out,
                Err(result) => {
                    challenge.abandon(round);
                    return Err(result);
                }
            };
            match challenge.finish_round(round, has_timed_out) {
                Some(true) => return Ok(()),
                Some(false) => return Err(CallResult::Failed),
                None => held = self.take_clip().await?,
            }
            self.calls.charge_further_clip();
        }
    }

    async fn take_clip(&mut self) -> Result<HeldClip, CallResult> {
        let give_up = Instant::now() + CLIP_WAIT;
        self.calls.ask_for_clip();
        while Instant::now() < give_up {
            if let Some(held) = self.calls.take_clip() {
                return Ok(held);
            }
            self.next(Instant::now() + CLIP_POLL).await?;
        }
        Err(CallResult::Unavailable)
    }

    async fn connect(&mut self) -> Result<(), CallResult> {
        if self.hand_over == HandOver::Redirect {
            self.dialog
                .offer_audio(StatusCode::SessionProgress, self.sdp());
            return Ok(());
        }
        self.dialog.offer_audio(StatusCode::OK, self.sdp());
        self.is_answered = true;
        let give_up = Instant::now() + PEER_WAIT;
        loop {
            match self.next(give_up).await? {
                Event::Acknowledged => return Ok(()),
                Event::TimeUp => return Err(CallResult::HungUp),
                _ => {}
            }
        }
    }

    /// Whether it was the wait that ended the entry.
    async fn collect(
        &mut self,
        challenge: &CallChallenge,
        round: &mut Round,
    ) -> Result<bool, CallResult> {
        loop {
            let deadline = Instant::now() + challenge.time_left(round);
            match self.next(deadline).await? {
                Event::Key(key) if challenge.press(round, key) => return Ok(false),
                Event::TimeUp => return Ok(true),
                _ => {}
            }
        }
    }

    async fn transfer(&mut self, destination: &str) -> CallResult {
        let headers = vec![self.dialog.contact(), header("Refer-To", destination)];
        self.dialog.send(Method::Refer, headers);
        let give_up = Instant::now() + PEER_WAIT;
        loop {
            match self.next(give_up).await {
                Ok(Event::Transferred(false)) => return CallResult::NotTransferred,
                // Some peers hang up or fall silent once they have taken the call over.
                Ok(Event::Transferred(true) | Event::TimeUp) | Err(_) => return CallResult::Passed,
                Ok(_) => {}
            }
        }
    }

    /// Keeps the audio and the signalling going until there is news, or the call is over.
    async fn next(&mut self, deadline: Instant) -> Result<Event, CallResult> {
        loop {
            let signal = tokio::select! {
                key = self.media.next_key() => return Ok(Event::Key(key)),
                () = sleep_until(deadline.into()) => return Ok(Event::TimeUp),
                () = self.stopping.cancelled() => return Err(CallResult::Unavailable),
                Some(signal) = self.inbox.recv() => signal,
            };
            match signal {
                Signal::Acknowledged => return Ok(Event::Acknowledged),
                Signal::Refused => return Ok(Event::Transferred(false)),
                Signal::Cancelled => {
                    self.is_answered = false;
                    return Err(CallResult::HungUp);
                }
                Signal::Request(request) => {
                    if let Some(event) = self.serve(*request).await? {
                        return Ok(event);
                    }
                }
            }
        }
    }

    async fn serve(&mut self, request: Transaction) -> Result<Option<Event>, CallResult> {
        self.dialog.follow(&request);
        let body = &request.original.body;
        let (mut status, mut headers, mut sdp) = (StatusCode::OK, Vec::new(), None);
        let mut event = Ok(None);
        match request.original.method {
            Method::Bye => (self.has_hung_up, event) = (true, Err(CallResult::HungUp)),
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
