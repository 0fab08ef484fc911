//! What the gateway is measured against.

use std::path::Path;
use std::process::Command;

use captchapool_tests::{Service, free_port, http_get, in_repo, search_path, wait_until};

use crate::load::{Server, on_its_own_core};

pub const CLIP_PATH: &str = "/clip.wav";

/// One process with `sendfile` and no access log.
pub fn nginx(folder: &Path, wav: &[u8]) -> (Service, Server) {
    let address = format!("127.0.0.1:{}", free_port());
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|name| format!("{name}_temp_path .;"));
    let config = format!(
        "daemon off; master_process off; pid nginx.pid; events {{}}
         http {{ access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000; {}
                 server {{ listen {address}; root .; }} }}",
        temporary.concat()
    );
    std::fs::write(folder.join("nginx.conf"), config).expect("it is writable");
    std::fs::write(folder.join(&CLIP_PATH[1..]), wav).expect("it is writable");
    let mut command = Command::new("nginx");
    command
        .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
        .arg(folder);
    start(command, folder, address, CLIP_PATH)
}

pub fn altcha(folder: &Path) -> (Service, Server) {
    let port = free_port().to_string();
    let mut command = Command::new("node");
    command.arg(in_repo("bench/altcha.js")).arg(&port);
    start(command, folder, format!("127.0.0.1:{port}"), "/v1")
}

fn start(mut command: Command, folder: &Path, address: String, probe: &str) -> (Service, Server) {
    command.env("PATH", search_path());
    let service =
        on_its_own_core(|| Service::start(command, folder.join(format!("{address}.log"))));
    wait_until("a peer", 30, || {
        http_get(&format!("http://{address}{probe}")).is_some()
    });
    let pid = service.pid();
    (service, Server { address, pid })
}
