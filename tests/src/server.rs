use axum::Router;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use crate::block_on;

/// Serves a test's own routes on loopback until it is dropped.
pub struct Server {
    pub url: String,
    task: JoinHandle<std::io::Result<()>>,
}

impl Server {
    pub fn start(port: u16, routes: Router) -> Self {
        let address = format!("127.0.0.1:{port}");
        block_on(async {
            let listener = TcpListener::bind(&address).await.expect("the port is free");
            Self {
                url: format!("http://{address}"),
                task: tokio::spawn(axum::serve(listener, routes).into_future()),
            }
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.task.abort();
    }
}
