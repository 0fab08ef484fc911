//! From a peer's bytes to a message that says where it came from. Pure.

use std::net::SocketAddr;

use bytes::BytesMut;
use rsipstack::sip::param::Received;
use rsipstack::sip::prelude::ToTypedHeader;
use rsipstack::sip::{HeadersExt, Param, Request, SipMessage};
use rsipstack::transport::SipConnection;
use rsipstack::transport::stream::{SipCodec, SipCodecType};
use tokio_util::codec::Decoder;

pub const MAX_MESSAGE_BYTES: usize = 16 * 1024;

/// What a TCP stream holds next.
pub enum Frame {
    Message(Box<SipMessage>),
    Ping,
    /// Too large or malformed, but its end is known.
    Skipped,
    Partial,
    /// There is no telling where the next message starts.
    Lost,
}

pub fn datagram(bytes: &mut [u8]) -> Option<SipMessage> {
    if bytes.len() > MAX_MESSAGE_BYTES {
        return None;
    }
    mend(bytes);
    SipMessage::try_from(&*bytes).ok()
}

pub fn next_frame(buffer: &mut BytesMut) -> Frame {
    mend(buffer);
    let before = buffer.len();
    let decoded = SipCodec::new().decode(buffer);
    match (decoded, before - buffer.len()) {
        (Ok(Some(SipCodecType::Message(message))), ..=MAX_MESSAGE_BYTES) => {
            Frame::Message(Box::new(message))
        }
        (Ok(Some(SipCodecType::KeepaliveRequest)), _) => Frame::Ping,
        (Ok(None), _) => Frame::Partial,
        (_, 0) => Frame::Lost,
        _ => Frame::Skipped,
    }
}

/// The parser stops at a line that is not UTF-8. A name in Latin-1 would hide the headers after it,
/// among them the identity that the peer asserts.
fn mend(message: &mut [u8]) {
    let end = message.windows(4).position(|four| four == b"\r\n\r\n");
    let mut rest = &mut message[..end.unwrap_or(0)];
    while let Err(error) = std::str::from_utf8(rest) {
        rest = &mut rest[error.valid_up_to()..];
        rest[0] = b'?';
    }
}

/// Writes `from` into the top `Via`, over what the sender put there. Responses follow that header.
pub fn stamp(request: &mut Request, from: SocketAddr) -> Option<()> {
    let from = SocketAddr::new(from.ip().to_canonical(), from.port());
    let stamped = request.via_header_mut().ok()?.update_first_value(|via| {
        let mut via = via.typed()?;
        (via.params).retain(|param| !matches!(param, Param::Received(_) | Param::Rport(_)));
        let received = Param::Received(Received::new(from.ip().to_string()));
        (via.params).extend([received, Param::Rport(Some(from.port()))]);
        Ok(via.into())
    });
    (stamped.is_ok() && source(request) == Some(from)).then_some(())
}

/// Of a request that was stamped.
pub fn source(request: &Request) -> Option<SocketAddr> {
    let target = SipConnection::parse_target_from_via(request.via_header().ok()?);
    target.ok()?.1.try_into().ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const OPTIONS: &[u8] = b"OPTIONS sip:gw SIP/2.0\r\nFrom: \"Ren\xe9\" <sip:1@x>\r\n\
        Via: SIP/2.0/UDP 10.0.0.1;received=10.6.6.6;rport=9\r\nContent-Length: 2\r\n\r\nhi";

    #[test]
    fn responses_go_to_the_sender_whatever_the_headers_say() {
        for from in ["10.0.0.1:5060", "[fd00::1]:5062"] {
            let Some(SipMessage::Request(mut request)) = datagram(&mut OPTIONS.to_vec()) else {
                panic!("it is a request");
            };
            stamp(&mut request, from.parse().unwrap()).unwrap();
            assert_eq!(source(&request).unwrap().to_string(), from);
        }
    }

    #[test]
    fn a_stream_is_given_up_once_its_messages_cannot_be_told_apart() {
        for bytes in [&b"A\r\nContent-Length: x\r\n\r\n"[..], &[b'a'; 70_000]] {
            assert!(matches!(next_frame(&mut bytes.into()), Frame::Lost));
        }
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(128))]

        #[test]
        fn bad_messages_cost_only_themselves_however_a_stream_is_cut(
            junk in prop::collection::vec(b'!'.., 1..40),
            piece in 100usize..5000,
        ) {
            let long = format!("OPTIONS sip:gw SIP/2.0\r\nX: {}\r\n\r\n", "x".repeat(MAX_MESSAGE_BYTES));
            let stream = [OPTIONS, &junk, b"\r\n\r\n", long.as_bytes(), b"\r\n", OPTIONS].concat();
            let (mut buffer, mut bodies) = (BytesMut::new(), Vec::new());
            for piece in stream.chunks(piece) {
                buffer.extend(piece);
                loop {
                    match next_frame(&mut buffer) {
                        Frame::Message(message) => bodies.push(message.to_bytes().ends_with(b"hi")),
                        Frame::Partial | Frame::Lost => break,
                        Frame::Ping | Frame::Skipped => {}
                    }
                }
            }
            prop_assert_eq!(bodies, [true, true]);
        }
    }
}
