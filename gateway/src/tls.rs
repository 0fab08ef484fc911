/// Chooses the cryptography for every TLS client in the process.
pub fn install() {
    // It fails only if a provider is installed already.
    #[allow(deprecated, reason = "ring is the provider that the S3 client uses")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}
