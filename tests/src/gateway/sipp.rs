//! Calls made by SIPp, whose scenario is put together step by step. A call fails on any message
//! that its scenario does not expect.

use std::process::Command;

use tempfile::TempDir;

use crate::{Ran, free_port, run};

pub const CALLED: &str = "5550100";
pub const EVENTS_PAYLOAD_TYPE: u8 = 101;

/// What differs between scenarios is filled in last.
const OFFER: &str = "v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 {media}\nt=0 0\n\
                     m=audio [field0] RTP/AVP {codecs} 101\na=rtpmap:101 telephone-event/8000";
const INVITE_BRANCH: &str = "z9hG4bK-[pid]-[call_number]";

pub struct Scenario {
    steps: String,
    sequence: u32,
    is_tcp: bool,
    /// By the name in braces.
    blanks: Vec<(&'static str, String)>,
}

impl Scenario {
    pub fn invite() -> Self {
        let blanks = [
            ("caller", "5550111"),
            ("codecs", "0 8"),
            ("media", "127.0.0.1"),
        ];
        let scenario = Self {
            steps: String::new(),
            sequence: 1,
            is_tcp: false,
            blanks: blanks.map(|(name, value)| (name, value.to_owned())).into(),
        };
        scenario
            .invite_again()
            .step(r#"<recv response="100" optional="true"/>"#)
    }

    /// The first INVITE once more, as if its response had been lost.
    pub fn invite_again(self) -> Self {
        self.send(
            "INVITE",
            1,
            INVITE_BRANCH,
            "",
            Some(("application/sdp", OFFER)),
        )
    }

    /// Sets `caller`, `codecs` or `media`.
    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.blanks.insert(0, (name, value.to_owned()));
        self
    }

    pub fn over_tcp(self, is_tcp: bool) -> Self {
        Self { is_tcp, ..self }
    }

    pub fn response(self, status: u16) -> Self {
        self.step(&format!(r#"<recv response="{status}" rrs="true"/>"#))
    }

    pub fn answered(self) -> Self {
        self.response(200)
            .send("ACK", 1, "[branch]", "[peer_tag_param]", None)
    }

    pub fn refused(self, status: u16) -> Self {
        self.response(status).acknowledge_refusal()
    }

    pub fn redirected(self, to: &str) -> Self {
        self.expect(r#"response="302""#, "Contact", to)
            .acknowledge_refusal()
    }

    pub fn cancel(self) -> Self {
        self.send("CANCEL", 1, INVITE_BRANCH, "", None)
            .response(200)
            .refused(487)
    }

    /// After a moment, as a caller would. A key that overtook the ACK would come before the clip,
    /// and so not count.
    pub fn info(self, keys: &str) -> Self {
        keys.chars().fold(self.pause(1000), |scenario, key| {
            let body = format!("Signal={key}\nDuration=100");
            scenario.request("INFO", Some(("application/dtmf-relay", &body)))
        })
    }

    pub fn pause(self, ms: u32) -> Self {
        self.step(&format!(r#"<pause milliseconds="{ms}"/>"#))
    }

    pub fn hang_up(self) -> Self {
        self.request("BYE", None)
    }

    /// Takes the REFER, and reports how the new call went.
    pub fn transferred(self, to: &str, status: &str) -> Self {
        let accepted = self
            .expect(r#"request="REFER""#, "Refer-To", to)
            .reply("202 Accepted");
        accepted
            .request(
                "NOTIFY",
                Some(("message/sipfrag", &format!("SIP/2.0 {status}"))),
            )
            .hung_up_on()
    }

    pub fn hung_up_on(self) -> Self {
        self.step(r#"<recv request="BYE"/>"#).reply("200 OK")
    }

    /// One call for each port that audio is to go to, all of them at once.
    pub fn call(&self, gateway: &str, audio_ports: &[u16]) -> Ran {
        let folder = TempDir::new().expect("a temporary folder");
        let fill = |steps: String, (name, value): &(&str, String)| {
            steps.replace(&format!("{{{name}}}"), value)
        };
        let steps = self.blanks.iter().fold(self.steps.clone(), fill);
        let scenario =
            format!("<?xml version=\"1.0\"?>\n<scenario name=\"call\">\n{steps}</scenario>\n");
        let ports: Vec<String> = audio_ports
            .iter()
            .map(|port| format!("{port};\n"))
            .collect();
        for (name, text) in [
            ("call.xml", scenario),
            ("ports.csv", format!("SEQUENTIAL\n{}", ports.concat())),
        ] {
            std::fs::write(folder.path().join(name), text).expect("it is writable");
        }
        let (calls, transport) = (audio_ports.len(), if self.is_tcp { "t1" } else { "u1" });
        let arguments = format!(
            "{gateway} -sf call.xml -inf ports.csv -s {CALLED} -t {transport} -m {calls} -l {calls} \
             -r 100 -i 127.0.0.1 -bind_local -mi 127.0.0.1 -ci 127.0.0.1 -p {} -mp {} -nostdin \
             -timeout 120 -timeout_error",
            free_port(),
            free_port() - 3,
        );
        run(Command::new("sipp")
            .args(arguments.split(' '))
            .current_dir(folder.path()))
    }

    fn step(mut self, xml: &str) -> Self {
        self.steps += &format!("{xml}\n");
        self
    }

    fn acknowledge_refusal(self) -> Self {
        self.send("ACK", 1, INVITE_BRANCH, "[peer_tag_param]", None)
    }

    fn expect(self, message: &str, header: &str, value: &str) -> Self {
        self.step(&format!(
            r#"<recv {message}><action><ereg regexp="^ *.{value}.$" search_in="hdr" header="{header}:"
               check_it="true" assign_to="found"/></action></recv><Reference variables="found"/>"#
        ))
    }

    fn request(mut self, method: &str, body: Option<(&str, &str)>) -> Self {
        self.sequence += 1;
        let sequence = self.sequence;
        self.send(method, sequence, "[branch]", "[peer_tag_param]", body)
            .response(200)
    }

    fn send(
        self,
        method: &str,
        sequence: u32,
        branch: &str,
        tag: &str,
        body: Option<(&str, &str)>,
    ) -> Self {
        let (kind, body) = body.map_or_else(Default::default, |(kind, body)| {
            (format!("Content-Type: {kind}\n"), body)
        });
        let repeat = if method == "ACK" {
            ""
        } else {
            r#" retrans="500""#
        };
        self.step(&format!(
            "<send{repeat}><![CDATA[\n\
             {method} sip:[service]@[remote_ip]:[remote_port] SIP/2.0\n\
             Via: SIP/2.0/[transport] [local_ip]:[local_port];branch={branch}\n\
             From: <sip:{{caller}}@example.com>;tag=[call_number]\n\
             To: <sip:[service]@example.com>{tag}\n\
             Call-ID: [call_id]\n\
             CSeq: {sequence} {method}\n\
             Contact: <sip:caller@[local_ip]:[local_port]>\n\
             Max-Forwards: 70\n\
             {kind}Content-Length: [len]\n\n{body}\n]]></send>"
        ))
    }

    fn reply(self, status: &str) -> Self {
        self.step(&format!(
            "<send><![CDATA[\nSIP/2.0 {status}\n[last_Via:]\n[last_From:]\n[last_To:]\n\
             [last_Call-ID:]\n[last_CSeq:]\nContent-Length: 0\n\n]]></send>"
        ))
    }
}
