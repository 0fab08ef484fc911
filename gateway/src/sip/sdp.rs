//! Reads an SDP offer and writes its answer (RFC 3264). Pure.

use std::net::SocketAddr;

use captchapool_audio::telephone::Law;
use sdp_types::{Media, Session};

use crate::config::Peer;

const MAX_OFFER_BYTES: usize = 8192;

/// The one stream of an offer that is taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream {
    pub remote: SocketAddr,
    pub law: Law,
    /// The payload type of RFC 4733's events, if they are offered.
    pub events: Option<u8>,
    /// The refusals of the other streams, which an answer must list in their order.
    others: [String; 2],
}

impl Stream {
    /// The error is for the peer's administrator.
    pub fn allowed_from_offer(offer: &[u8], peer: &Peer) -> Result<Self, &'static str> {
        let stream = Self::from_offer(offer)?;
        if !peer.may_get_media_at(stream.remote.ip()) {
            return Err("this peer may not have audio sent to that address");
        }
        if stream.remote.is_ipv4() != peer.signals_over_ipv4() {
            return Err("the audio must use the IP version of the signalling");
        }
        Ok(stream)
    }

    fn from_offer(offer: &[u8]) -> Result<Self, &'static str> {
        if offer.is_empty() || offer.len() > MAX_OFFER_BYTES {
            return Err("the INVITE needs an SDP offer of at most 8 KiB");
        }
        let session = Session::parse(offer).map_err(|_| "the SDP offer does not parse")?;
        let usable = |(index, media): (usize, &Media)| {
            let is_open = media.media == "audio" && media.proto == "RTP/AVP" && media.port != 0;
            Some((
                index,
                media.fmt.split(' ').find_map(law).filter(|_| is_open)?,
            ))
        };
        let (index, law) = (session.medias.iter().enumerate().find_map(usable))
            .ok_or("the offer needs PCMU or PCMA over RTP/AVP")?;
        let media = &session.medias[index];
        let mut attributes = media.attributes.iter().chain(&session.attributes);
        let directions = ["sendrecv", "recvonly", "sendonly", "inactive"];
        let direction = attributes.find(|each| directions.contains(&each.attribute.as_str()));
        if direction.is_some_and(|direction| direction.attribute != "sendrecv") {
            return Err("the audio must flow both ways");
        }
        let connection = media.connections.first().or(session.connection.as_ref());
        let address = connection.and_then(|connection| connection.connection_address.parse().ok());
        Ok(Self {
            remote: SocketAddr::new(address.ok_or("the offer needs an IP address")?, media.port),
            law,
            events: events(media),
            others: [&session.medias[..index], &session.medias[index + 1..]]
                .map(|others| others.iter().map(refuse).collect()),
        })
    }

    pub fn payload_type(&self) -> u8 {
        match self.law {
            Law::Mu => 0,
            Law::A => 8,
        }
    }

    /// `version` must rise whenever the answer changes.
    pub fn answer(&self, local: SocketAddr, version: u32) -> String {
        let family = if local.is_ipv4() { "IP4" } else { "IP6" };
        let (address, port) = (format!("IN {family} {}", local.ip()), local.port());
        let (audio, [before, after]) = (self.payload_type(), &self.others);
        let codec = if self.law == Law::Mu { "PCMU" } else { "PCMA" };
        let (format, events) = self.events.map_or_else(Default::default, |events| {
            let lines =
                format!("a=rtpmap:{events} telephone-event/8000\r\na=fmtp:{events} 0-15\r\n");
            (format!(" {events}"), lines)
        });
        format!(
            "v=0\r\no=- {port} {version} {address}\r\ns=-\r\nc={address}\r\nt=0 0\r\n{before}\
             m=audio {port} RTP/AVP {audio}{format}\r\na=rtpmap:{audio} {codec}/8000\r\n{events}\
             a=ptime:20\r\na=sendrecv\r\n{after}"
        )
    }
}

fn law(format: &str) -> Option<Law> {
    match format {
        "0" => Some(Law::Mu),
        "8" => Some(Law::A),
        _ => None,
    }
}

fn events(media: &Media) -> Option<u8> {
    let maps = media
        .attributes
        .iter()
        .filter(|each| each.attribute == "rtpmap");
    maps.filter_map(|map| map.value.as_ref()?.split_once(' '))
        .filter(|(_, name)| {
            name.trim()
                .to_lowercase()
                .starts_with("telephone-event/8000")
        })
        .find_map(|(number, _)| {
            number
                .parse()
                .ok()
                .filter(|number| (35..128).contains(number))
        })
}

fn refuse(media: &Media) -> String {
    let token = |text: &str| {
        text.chars()
            .take_while(char::is_ascii_graphic)
            .collect::<String>()
    };
    let [kind, protocol, format] = [&media.media, &media.proto, &media.fmt].map(|text| token(text));
    format!("m={kind} 0 {protocol} {format}\r\n")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 10.0.0.1\r\ns=-\r\nc=IN IP4 10.0.0.1\r\nt=0 0\r\n\
        m=video 5000 RTP/AVP 31\r\nm=audio 4000 RTP/AVP 9 8 0 96 97\r\nc=IN IP4 10.0.0.2\r\n\
        a=rtpmap:96 telephone-event/48000\r\na=rtpmap:97 telephone-event/8000\r\n";

    #[test]
    fn the_first_g711_codec_is_taken_and_other_streams_are_refused() {
        let stream = Stream::from_offer(OFFER.as_bytes()).unwrap();
        assert_eq!(stream.remote.to_string(), "10.0.0.2:4000");
        let answer = stream.answer("10.0.0.3:20000".parse().unwrap(), 1);
        assert!(answer.contains("m=video 0 RTP/AVP 31\r\nm=audio 20000 RTP/AVP 8 97\r\n"));
        for (from, to) in [
            (" 8 0", ""),
            ("AVP 9", "SAVP 9"),
            ("t=0 0", "t=0 0\r\na=sendonly"),
        ] {
            assert!(
                Stream::from_offer(OFFER.replace(from, to).as_bytes()).is_err(),
                "{to}"
            );
        }
    }

    proptest! {
        #![proptest_config(captchapool_tests::seeded(512))]

        #[test]
        fn whatever_offer_is_taken_gets_an_answer_that_agrees(at in 0..OFFER.len(), byte: u8) {
            let mut offer = OFFER.as_bytes().to_vec();
            offer[at] = byte;
            if let Ok(stream) = Stream::from_offer(&offer) {
                let local = "[::1]:20000".parse().unwrap();
                let answer = Stream::from_offer(stream.answer(local, 1).as_bytes()).unwrap();
                prop_assert_eq!((answer.remote, answer.law, answer.events), (local, stream.law, stream.events));
            }
        }
    }
}
