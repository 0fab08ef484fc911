//! Stands in for `captchapool-generator listen`, to test what the gateway does around it. The first
//! word of a recording says what happens: a finding's name, `busy`, `forged`, `slow`, or else a fault.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use captchapool_pool::{Finding, Keyring, Recording};
use parking_lot::Mutex;

/// Longer than the gateway gives an ordinary request.
const SLOW: Duration = Duration::from_millis(6500);

pub struct FakeListener {
    pub url: String,
    pub heard: Arc<Mutex<Vec<Recording>>>,
}

impl FakeListener {
    pub fn start(keys: &Keyring) -> Self {
        let socket = TcpListener::bind("127.0.0.1:0").expect("loopback has a free port");
        let url = format!("http://{}", socket.local_addr().expect("it has an address"));
        let keys = keys.clone();
        let heard = Arc::new(Mutex::new(Vec::new()));
        let record = Arc::clone(&heard);
        std::thread::spawn(move || {
            for stream in socket.incoming().flatten() {
                let (keys, record) = (keys.clone(), Arc::clone(&record));
                std::thread::spawn(move || reply(&stream, &keys, &record));
            }
        });
        Self { url, heard }
    }
}

fn reply(mut stream: &TcpStream, keys: &Keyring, heard: &Mutex<Vec<Recording>>) -> io::Result<()> {
    let recording = Recording::open(&read_body(stream)?, keys).map_err(io::Error::other)?;
    let (file, nonce) = (recording.file.clone(), recording.nonce);
    heard.lock().push(recording);
    let says = |word: &str| file.starts_with(word.as_bytes());
    let (status, body) = match Finding::NAMES.iter().find(|(_, name)| says(name)) {
        Some((finding, _)) => (200, finding.seal(&nonce, keys)),
        None if says("forged") => (200, Finding::Passed.seal(&[0; 16], keys)),
        None if says("slow") => {
            std::thread::sleep(SLOW);
            (200, Finding::Passed.seal(&nonce, keys))
        }
        None if says("busy") => (429, "the queue is full".into()),
        None => (500, "the scoring crashed".into()),
    };
    let length = body.len();
    let head = format!("HTTP/1.1 {status} -\r\nContent-Length: {length}\r\n\r\n");
    stream.write_all(&[head.as_bytes(), &body[..]].concat())
}

fn read_body(stream: &TcpStream) -> io::Result<Vec<u8>> {
    let (mut reader, mut length) = (BufReader::new(stream), 0);
    for line in reader.by_ref().lines() {
        match line?.to_lowercase().split_once(": ") {
            Some(("content-length", value)) => length = value.parse().map_err(io::Error::other)?,
            None if length > 0 => break,
            _ => {}
        }
    }
    let mut body = vec![0; length];
    reader.read_exact(&mut body).map(|()| body)
}
