use captchapool_tests::{browser, free_port};

use crate::*;

#[test]
fn the_script_is_under_10_kb_gzipped() {
    let (_stock, _gateway, visitor) = serve(1, json!({}));
    let script = Reply::to(
        visitor
            .request(Method::GET, "/widget.js")
            .header("accept-encoding", "br, gzip"),
    );
    assert_eq!(script.headers["content-encoding"], "gzip");
    assert!((1000..10_000).contains(&script.bytes.len()));
}

/// The cases are in `tests/browser`.
#[test]
fn the_widget_works_in_chromium() {
    let site = format!("http://localhost:{}", free_port());
    let (stocked, empty) = (Stock::on_disk().with(5, 30), Stock::on_disk());
    let of_rounds = Stock::on_disk().with(1, 10);
    for stock in [&stocked, &empty, &of_rounds] {
        stock.write("sites.yaml", &sites_file(&site, &[SECRET]));
    }
    let mut usual = Gateway::command(
        &stocked,
        json!({"gateway": {"work": 20_000, "testKeys": true}}),
    );
    usual.arg("--demo");
    let (usual, empty) = (
        Gateway::spawn(&stocked, usual),
        Gateway::start(&empty, json!({})),
    );
    let two_rounds = Gateway::start(&of_rounds, json!({"challenge": {"rounds": 2}}));
    let gateways = [
        ("GATEWAY", usual.url("")),
        ("EMPTY_GATEWAY", empty.url("")),
        ("ROUNDS_GATEWAY", two_rounds.url("")),
    ];
    browser::check("widget", 14, &site, &gateways);
    browser::check("behaviour", 7, &site, &gateways);
}
