//! A gateway that takes calls, and the audio side of a caller: it decodes what it is sent, knows
//! each clip of the stock when it hears it, and answers by RFC 4733.

use std::net::{SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use captchapool_audio::encode_wav_at;
use captchapool_audio::telephone::{Law, RATE_HZ};
use captchapool_crds::spec::Design;
use rtp_types::RtpPacket;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::sipp::{EVENTS_PAYLOAD_TYPE, Scenario};
use super::{Gateway, REVISION, Stock, scripted_clip};
use crate::{Ran, free_port, merge};

/// Every clip has it. One digit comes twice, as two presses must not be taken for one.
pub const ANSWER: &str = "1223";
pub const DESTINATION: &str = "sip:5550100@pbx.example.com";

const PACKET_SAMPLES: usize = 160;

pub struct Exchange {
    pub gateway: Gateway,
    pub address: String,
    pub stock: Stock,
    clips: Vec<Vec<i16>>,
}

#[derive(Debug, Default)]
pub struct Heard {
    /// Which clips of the stock came whole, each sample within G.711's error.
    pub clips: Vec<usize>,
    pub law: Option<Law>,
    pub packets: usize,
    /// Packets that did not follow on in sequence and timestamp.
    pub gaps: usize,
    /// The highest that RFC 3550's running estimate reached.
    pub jitter_ms: f64,
    pub seconds: f64,
}

impl Exchange {
    /// With `count` clips of noise, each `ms` long. `overrides` change the spec.
    pub fn start(count: usize, ms: usize, overrides: Value) -> Self {
        let noise = |clip: usize| -> Vec<i16> {
            let bytes = (0..ms / 4).flat_map(|at| Sha256::digest(format!("{clip} {at}")));
            bytes.map(|byte| i16::from(byte as i8) * 64).collect()
        };
        let (stock, clips): (_, Vec<_>) = (Stock::on_disk(), (0..count).map(noise).collect());
        for batch in clips.chunks(32) {
            let stored = batch.iter().map(|samples| captchapool_pool::Clip {
                wav: encode_wav_at(samples, RATE_HZ).expect("it encodes").into(),
                ..scripted_clip(Design::Digits, "", ANSWER)
            });
            stock.store(REVISION, &stored.collect::<Vec<_>>());
        }
        let sip =
            json!({"peers": [{"address": "127.0.0.1"}], "forwardTo": "sip:{user}@pbx.example.com"});
        let mut spec = json!({"challenge": {"design": "Digits"}, "gateway": {"sip": sip}});
        merge(&mut spec, overrides);
        let (mut command, address) = (
            Gateway::command(&stock, spec),
            format!("127.0.0.1:{}", free_port()),
        );
        command.args(["--sip-listen", &address]);
        Self {
            gateway: Gateway::spawn(&stock, command),
            address,
            stock,
            clips,
        }
    }

    /// One call that must go as `scenario` says. After each clip the caller presses the next `keys`.
    #[track_caller]
    pub fn call(&self, scenario: Scenario, keys: &[&str]) -> Heard {
        let (ran, mut heard) = self.calls(&scenario, 1, keys);
        ran.ok();
        heard.remove(0)
    }

    pub fn calls(&self, scenario: &Scenario, count: usize, keys: &[&str]) -> (Ran, Vec<Heard>) {
        let bind = |_| UdpSocket::bind("127.0.0.1:0").expect("loopback has a free port");
        let sockets: Vec<UdpSocket> = (0..count).map(bind).collect();
        let port = |socket: &UdpSocket| socket.local_addr().expect("it is bound").port();
        let is_over = &AtomicBool::new(false);
        std::thread::scope(|scope| {
            let listen = |socket| scope.spawn(move || self.listen(socket, keys, is_over));
            let listeners: Vec<_> = sockets.iter().map(listen).collect();
            let ran = scenario.call(&self.address, &sockets.iter().map(port).collect::<Vec<_>>());
            is_over.store(true, Relaxed);
            let heard = listeners
                .into_iter()
                .map(|one| one.join().expect("it listens"));
            (ran, heard.collect())
        })
    }

    pub fn count(&self, result: &str) -> f64 {
        self.gateway.metric("calls_total", &format!("\"{result}\""))
    }

    /// Returns only once the audio has stopped, so a gateway that played on would hang the test.
    fn listen(&self, socket: &UdpSocket, keys: &[&str], is_over: &AtomicBool) -> Heard {
        socket
            .set_read_timeout(Some(Duration::from_millis(200)))
            .expect("it is a timeout");
        let (mut heard, mut audio, mut buffer) = (Heard::default(), Vec::new(), [0; 1500]);
        let (mut last, mut jitter_ms): (Option<(u16, u32, Instant)>, f64) = (None, 0.0);
        loop {
            let (length, from) = match socket.recv_from(&mut buffer) {
                Ok(received) => received,
                Err(_) if is_over.load(Relaxed) => return heard,
                Err(_) => continue,
            };
            let (now, packet) = (
                Instant::now(),
                RtpPacket::parse(&buffer[..length]).expect("it is RTP"),
            );
            let (sequence, timestamp) = (packet.sequence_number(), packet.timestamp());
            if let Some(before) = last.replace((sequence, timestamp, now)) {
                let steps = (
                    sequence.wrapping_sub(before.0),
                    timestamp.wrapping_sub(before.1),
                );
                heard.gaps += usize::from(steps != (1, PACKET_SAMPLES as u32));
                let seconds = (now - before.2).as_secs_f64();
                jitter_ms +=
                    ((1000.0 * seconds - f64::from(steps.1) / 8.0).abs() - jitter_ms) / 16.0;
                heard.jitter_ms = heard.jitter_ms.max(jitter_ms);
                heard.seconds += seconds;
            }
            let law = if packet.payload_type() == 8 {
                Law::A
            } else {
                Law::Mu
            };
            (heard.law, heard.packets) = (Some(law), heard.packets + 1);
            audio.extend(packet.payload().iter().map(|byte| law.decode(*byte)));
            if let Some(clip) = self.clips.iter().position(|clip| ends_with(&audio, clip)) {
                press(
                    socket,
                    from,
                    keys.get(heard.clips.len()).unwrap_or(&""),
                    timestamp,
                );
                heard.clips.push(clip);
            }
        }
    }
}

fn ends_with(audio: &[i16], clip: &[i16]) -> bool {
    let is_near =
        |(heard, said): (&i16, &i16)| heard.abs_diff(*said) <= 16 + said.unsigned_abs() / 24;
    audio.len() >= clip.len()
        && audio[audio.len() - clip.len()..]
            .iter()
            .zip(clip)
            .all(is_near)
}

/// Each key is a start, an update, and its end three times.
fn press(socket: &UdpSocket, to: SocketAddr, keys: &str, timestamp: u32) {
    for (index, key) in (0u32..).zip(keys.chars()) {
        let code = "0123456789*#".find(key).expect("it is a key") as u8;
        for (part, flags) in (0u8..).zip([0, 0, 0x80, 0x80, 0x80]) {
            let marker = if part == 0 { 0x80 } else { 0 };
            let head = [0x80, marker | EVENTS_PAYLOAD_TYPE, index as u8, part];
            let packet = [
                head,
                timestamp.wrapping_add(index).to_be_bytes(),
                [1; 4],
                [code, flags, 1, part],
            ];
            socket
                .send_to(packet.as_flattened(), to)
                .expect("loopback takes it");
        }
    }
}
