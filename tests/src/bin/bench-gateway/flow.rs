//! The steps of a visitor and of a back end.

use std::io;
use std::time::{Duration, Instant};

use captchapool_tests::cluster::text;
use captchapool_tests::gateway::{SECRET, SITE, answer_of, solve};
use serde_json::{Value, json};

use crate::connection::Connection;

/// Spec overrides under which each flow can come from its own address.
pub fn behind_a_proxy() -> Value {
    json!({"gateway": {"trustedProxies": ["127.0.0.1/32"]}})
}

pub fn audio_path(id: &str) -> String {
    format!("/v1/challenges/{id}/audio")
}

impl Connection {
    pub async fn try_open(&mut self) -> io::Result<String> {
        let page = format!(r#"{{"sitekey":"{SITE}"}}"#);
        let puzzle = self.post("/v1/puzzles", &page).await?;
        let challenge = self
            .post("/v1/challenges", &solve(&puzzle).to_string())
            .await?;
        Ok(text(&challenge["id"]).to_owned())
    }

    /// Waits for a batch that is on its way.
    pub async fn open(&mut self) -> String {
        let started = Instant::now();
        loop {
            match self.try_open().await {
                Ok(id) => return id,
                Err(error) => assert!(started.elapsed().as_secs() < 30, "{error}"),
            }
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }

    pub async fn listen(&mut self, id: &str) -> io::Result<String> {
        self.get(&audio_path(id)).await.map(answer_of)
    }

    /// The token.
    pub async fn answer(&mut self, id: &str, answer: &str) -> io::Result<String> {
        let (path, body) = (
            format!("/v1/challenges/{id}/answer"),
            json!({"answer": answer}),
        );
        let verdict = self.post(&path, &body.to_string()).await?;
        Ok(verdict["token"]
            .as_str()
            .expect("the answer is right")
            .to_owned())
    }

    pub async fn pass(&mut self, id: &str) -> String {
        let answer = self.listen(id).await.expect("the clip is served");
        self.answer(id, &answer).await.expect("the answer is taken")
    }

    pub async fn is_accepted(&mut self, token: &str) -> bool {
        let body = format!(r#"{{"secret":"{SECRET}","response":"{token}"}}"#);
        self.succeeds("/siteverify", &body).await
    }

    pub async fn succeeds(&mut self, path: &str, body: &str) -> bool {
        (self.post(path, body).await).is_ok_and(|verdict| verdict["success"] == true)
    }
}
