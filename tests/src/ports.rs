//! Ports for tests that run side by side, in one process or in many.

use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use parking_lot::Mutex;

/// Below the ports that the kernel and the gateway's RTP take at random.
const FIRST_PORT: u16 = 10_000;
const BLOCKS: u16 = 125;
const PORTS_A_BLOCK: u16 = 80;
/// SIPp takes the three ports before the one that it is given.
const STRIDE: usize = 4;

struct Reserved {
    /// The kernel gives each socket's name to one process at a time, until that process ends.
    locks: Vec<UnixDatagram>,
    unused: Vec<u16>,
}

/// For TCP and UDP. No other test is given it while this process lasts.
pub fn free_port() -> u16 {
    static RESERVED: Mutex<Reserved> = Mutex::new(Reserved {
        locks: Vec::new(),
        unused: Vec::new(),
    });
    let mut reserved = RESERVED.lock();
    loop {
        match reserved.unused.pop() {
            Some(port) if is_free(port) => return port,
            Some(_) => {}
            None => reserved.add_block(),
        }
    }
}

impl Reserved {
    fn add_block(&mut self) {
        // Not always the lowest, whose last user's connections may still be closing.
        let start = (std::process::id() % u32::from(BLOCKS)) as u16;
        let mut blocks = (start..BLOCKS).chain(0..start);
        let taken = blocks.find_map(|block| Some((block, lock(block).ok()?)));
        let (block, lock) = taken.expect("loopback has a free port");
        let first = FIRST_PORT + block * PORTS_A_BLOCK;
        let ports = (first..first + PORTS_A_BLOCK).rev().step_by(STRIDE);
        self.unused.extend(ports);
        self.locks.push(lock);
    }
}

fn lock(block: u16) -> std::io::Result<UnixDatagram> {
    let name = SocketAddr::from_abstract_name(format!("captchapool-test-ports-{block}"))?;
    UnixDatagram::bind_addr(&name)
}

fn is_free(port: u16) -> bool {
    let address = ("127.0.0.1", port);
    TcpListener::bind(address).is_ok() && UdpSocket::bind(address).is_ok()
}
