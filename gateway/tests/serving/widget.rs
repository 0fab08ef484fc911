use std::process::Command;

use captchapool_tests::{free_port, in_repo, run};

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
    let (stocked, empty) = (Stock::on_disk().with(4, 30), Stock::on_disk());
    for stock in [&stocked, &empty] {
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
    let mut node = Command::new("node");
    node.arg(in_repo("gateway/tests/browser/widget.test.js"));
    node.envs([
        ("SITE", site),
        ("SECRET", SECRET.into()),
        ("GATEWAY", usual.url("")),
        ("EMPTY_GATEWAY", empty.url("")),
    ]);
    let report = run(&mut node).ok();
    assert!(
        report.contains("fail 0") && report.contains("skipped 0"),
        "{report}"
    );
}
