//! The site that the tests' gateways serve.

use serde_json::json;

pub const SITE: &str = "shop";
pub const ORIGIN: &str = "https://shop.example";
pub const SECRET: &str = "the-shop-secret-0123456789";

pub fn sites_file(origin: &str, secrets: &[&str]) -> String {
    let other =
        json!({"key": "other", "origins": [ORIGIN], "secrets": ["the-other-secret-0123456789"]});
    json!({"sites": [{"key": SITE, "origins": [origin], "secrets": secrets}, other]}).to_string()
}
