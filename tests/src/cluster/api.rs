//! The Kubernetes API as plain JSON, with the administrator's token.

use reqwest::Method;
use reqwest::blocking::Client;
use serde_json::Value;

#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: String,
    client: Client,
}

impl Api {
    pub fn new(port: u16, token: String) -> Self {
        // The server is on loopback, with a certificate that it has just made for itself.
        let client = crate::http()
            .danger_accept_invalid_certs(true)
            .build()
            .expect("a client");
        Self {
            url: format!("https://127.0.0.1:{port}"),
            token,
            client,
        }
    }

    pub fn get(&self, path: &str) -> Option<Value> {
        self.send(Method::GET, path, "application/json", None).ok()
    }

    pub fn list(&self, path: &str) -> Option<Vec<Value>> {
        serde_json::from_value(self.get(path)?["items"].take()).ok()
    }

    pub fn post(&self, path: &str, body: &Value) -> Result<Value, String> {
        self.send(Method::POST, path, "application/json", Some(body))
    }

    pub fn merge(&self, path: &str, body: &Value) -> Result<Value, String> {
        self.send(
            Method::PATCH,
            path,
            "application/merge-patch+json",
            Some(body),
        )
    }

    pub fn delete(&self, path: &str) -> Result<Value, String> {
        self.send(Method::DELETE, path, "application/json", None)
    }

    pub fn send(
        &self,
        method: Method,
        path: &str,
        content_type: &str,
        body: Option<&Value>,
    ) -> Result<Value, String> {
        let request = self
            .client
            .request(method, format!("{}{path}", self.url))
            .bearer_auth(&self.token);
        let request = request
            .header("Content-Type", content_type)
            .body(body.map_or(String::new(), Value::to_string));
        let response = request.send().map_err(|error| error.to_string())?;
        let succeeded = response.status().is_success();
        let text = response.text().map_err(|error| error.to_string())?;
        if succeeded {
            Ok(serde_json::from_str(&text).unwrap_or(Value::String(text)))
        } else {
            Err(text)
        }
    }
}
