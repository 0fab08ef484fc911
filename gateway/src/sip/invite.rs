//! Whether an INVITE can become a challenged call, and the response if it cannot. Pure.

use rsipstack::sip::{Header, Request, StatusCode};

use super::addresses;
use super::dialog::{header, remote_target, retry_later};
use super::sdp::Stream;
use crate::config::Peer;
use crate::metrics::CallResult;
use crate::risk::screening::Screening;

/// Why a call is not challenged, and the response that says so.
pub struct Unchallenged {
    pub result: CallResult,
    pub status: StatusCode,
    pub headers: Vec<Header>,
}

impl Unchallenged {
    fn new(result: CallResult, status: StatusCode, header: Option<Header>) -> Self {
        Self {
            result,
            status,
            headers: header.into_iter().collect(),
        }
    }

    fn unacceptable(status: StatusCode, why: &str) -> Self {
        let warning = header("Warning", format!("399 captchapool \"{why}\""));
        Self::new(CallResult::Unacceptable, status, Some(warning))
    }

    pub fn unavailable() -> Self {
        let (status, headers) = retry_later();
        Self {
            result: CallResult::Unavailable,
            status,
            headers,
        }
    }
}

/// The call's audio, and where the caller goes after passing.
pub fn read(
    invite: &Request,
    screening: Screening,
    forward_to: &str,
    peer: &Peer,
) -> Result<(Stream, String), Unchallenged> {
    if screening == Screening::Reject {
        let status = StatusCode::Decline;
        return Err(Unchallenged::new(CallResult::Denied, status, None));
    }
    let destination = addresses::destination(forward_to, invite).ok_or_else(|| {
        Unchallenged::unacceptable(StatusCode::NotFound, "the called user is missing or odd")
    })?;
    if screening == Screening::Forward {
        return Err(Unchallenged::new(
            CallResult::Allowed,
            StatusCode::MovedTemporarily,
            Some(header("Contact", format!("<{destination}>"))),
        ));
    }
    let is_requirement = |header: &&Header| matches!(header, Header::Require(_));
    if let Some(required) = invite.headers.iter().find(is_requirement) {
        return Err(Unchallenged::new(
            CallResult::Unacceptable,
            StatusCode::BadExtension,
            Some(header("Unsupported", required.value())),
        ));
    }
    remote_target(invite)
        .ok_or_else(|| Unchallenged::unacceptable(StatusCode::BadRequest, "there is no Contact"))?;
    let stream = Stream::allowed_from_offer(&invite.body, peer)
        .map_err(|why| Unchallenged::unacceptable(StatusCode::NotAcceptableHere, why))?;
    Ok((stream, destination))
}
