//! A real Redis server, which asks for a password.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::{Service, free_port, run, search_path, wait_until};

pub const PASSWORD: &str = "test-redis-password";

pub struct RedisServer {
    pub service: Service,
    pub port: u16,
    pub tls_port: u16,
    folder: TempDir,
}

impl RedisServer {
    pub fn start() -> Self {
        let folder = TempDir::new().expect("a temporary folder");
        let command = |line: &str| {
            let mut words = line.split_whitespace();
            let mut command = Command::new(words.next().unwrap_or_default());
            command
                .args(words)
                .current_dir(folder.path())
                .env("PATH", search_path());
            command
        };
        let certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
        run(&mut command(&format!(
            "{certify} -subj /CN=ca -keyout ca.key -out ca.crt"
        )))
        .ok();
        run(&mut command(&format!(
            "{certify} -subj /CN=redis -keyout tls.key -out tls.crt -CA ca.crt -CAkey ca.key \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
        )))
        .ok();
        let (port, tls_port) = (free_port(), free_port());
        let redis = command(&format!(
            "redis-server --bind 127.0.0.1 --port {port} --tls-port {tls_port} --requirepass {PASSWORD} \
             --tls-cert-file tls.crt --tls-key-file tls.key --tls-auth-clients no --rdbcompression no"
        ));
        let service = Service::start(redis, folder.path().join("redis.log"));
        let server = Self {
            service,
            port,
            tls_port,
            folder,
        };
        server.wait_until_up();
        server
    }

    pub fn url(&self) -> String {
        format!("redis://127.0.0.1:{}", self.port)
    }

    pub fn ca(&self) -> PathBuf {
        self.folder.path().join("ca.crt")
    }

    /// Writes the snapshot that the next restart loads, and returns it.
    pub fn save(&self) -> Vec<u8> {
        assert_eq!(self.ask("SAVE"), "OK");
        std::fs::read(self.folder.path().join("dump.rdb")).expect("there is a snapshot")
    }

    pub fn restart(&mut self) {
        self.service.restart();
        self.wait_until_up();
    }

    pub fn ask(&self, line: &str) -> String {
        let mut cli = Command::new("redis-cli");
        cli.env("REDISCLI_AUTH", PASSWORD)
            .args(["-h", "127.0.0.1", "-p", &self.port.to_string()]);
        run(cli.args(line.split(' '))).stdout.trim().to_owned()
    }

    fn wait_until_up(&self) {
        wait_until("Redis", 30, || self.ask("PING") == "PONG");
    }
}
