//! A keep-alive HTTP client. It shares two cores with the server, and a general client would cost
//! more than the server does.

use std::io::{self, Write};
use std::net::Ipv4Addr;

use captchapool_tests::gateway::ORIGIN;
use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

const BUFFER_BYTES: usize = 256 << 10;

pub struct Connection {
    /// Sent as X-Forwarded-For.
    pub client: u32,
    address: String,
    stream: Option<TcpStream>,
    buffer: Vec<u8>,
}

impl Connection {
    pub fn to(address: &str) -> Self {
        Self {
            client: 0,
            address: address.to_owned(),
            stream: None,
            buffer: Vec::with_capacity(BUFFER_BYTES),
        }
    }

    pub async fn get(&mut self, path: &str) -> io::Result<&[u8]> {
        self.send("GET", path, "").await
    }

    pub async fn post(&mut self, path: &str, body: &str) -> io::Result<Value> {
        Ok(serde_json::from_slice(
            self.send("POST", path, body).await?,
        )?)
    }

    /// Any status but 200 is an error.
    async fn send(&mut self, method: &str, path: &str, body: &str) -> io::Result<&[u8]> {
        let mut stream = match self.stream.take() {
            Some(stream) => stream,
            None => TcpStream::connect(&self.address).await?,
        };
        self.buffer.clear();
        write!(
            self.buffer,
            "{method} {path} HTTP/1.1\r\nhost: {}\r\norigin: {ORIGIN}\r\nx-forwarded-for: {}\r\n\
             content-type: application/json\r\ncontent-length: {}\r\n\r\n{body}",
            self.address,
            Ipv4Addr::from_bits(10 << 24 | self.client),
            body.len()
        )?;
        stream.write_all(&self.buffer).await?;
        self.buffer.clear();
        let (status, start) = loop {
            if stream.read_buf(&mut self.buffer).await? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            if let Some(whole) = parse_if_whole(&self.buffer) {
                break whole;
            }
        };
        self.stream = Some(stream);
        match (status, &self.buffer[start..]) {
            (200, body) => Ok(body),
            (_, body) => Err(io::Error::other(String::from_utf8_lossy(body))),
        }
    }
}

/// The status, and where the body starts.
fn parse_if_whole(bytes: &[u8]) -> Option<(u16, usize)> {
    let mut headers = [httparse::EMPTY_HEADER; 16];
    let mut reply = httparse::Response::new(&mut headers);
    let httparse::Status::Complete(start) = reply.parse(bytes).expect("it is HTTP") else {
        return None;
    };
    let length = (reply.headers.iter())
        .find(|header| header.name.eq_ignore_ascii_case("content-length"))
        .and_then(|header| str::from_utf8(header.value).ok()?.parse::<usize>().ok());
    let is_whole = bytes.len() >= start + length.expect("the reply states its length");
    reply.code.zip(is_whole.then_some(start))
}
