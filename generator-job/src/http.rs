use reqwest::blocking::{Client, ClientBuilder};

/// A client that can speak TLS.
pub fn client() -> ClientBuilder {
    // It fails only if a provider is installed already.
    #[allow(
        deprecated,
        reason = "ring is the provider that the S3 and Kubernetes clients share"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    Client::builder()
}
