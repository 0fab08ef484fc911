use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::*;

fn work(visitor: &Visitor) -> u64 {
    visitor.puzzle().ok()["work"].as_u64().unwrap()
}

#[test]
fn a_clip_costs_work_that_is_done_once() {
    let (_stock, _gateway, visitor) = serve(4, json!({"work": 50_000}));
    let solution = solve(&visitor.puzzle().ok());
    let mut lazy = solution.clone();
    lazy["nonce"] = json!(solution["nonce"].as_u64().unwrap() ^ 1 << 31);
    visitor
        .post("/v1/challenges", &lazy)
        .refused(400, "invalid-work");
    visitor
        .post("/v1/challenges", &json!({"puzzle": "made-up", "nonce": 0}))
        .refused(409, "stale-puzzle");
    assert_eq!(
        race(&[visitor], |visitor| visitor
            .post("/v1/challenges", &solution)
            .status
            == 200),
        1
    );
}

#[test]
fn work_rises_with_a_clients_failures_and_cheap_puzzles_cannot_be_saved_up() {
    let (_stock, _gateway, proxy) =
        serve(9, json!({"work": 10, "trustedProxies": ["127.0.0.0/8"]}));
    let (bot, person) = (proxy.forwarded("192.0.2.1"), proxy.forwarded("192.0.2.2"));
    let saved = solve(&bot.puzzle().ok());
    bot.answer(&bot.open(), "wrong").ok();
    bot.open();
    person.pass();
    assert_eq!((work(&bot), work(&person)), (30, 10));
    bot.post("/v1/challenges", &saved)
        .refused(409, "stale-puzzle");
}

#[test]
fn work_rises_as_stock_falls() {
    let stock = Stock::on_disk().with(8, 2);
    let gateway = Gateway::start(&stock, json!({"gateway": {"work": 10}}));
    let visitor = gateway.visitor();
    assert_eq!(work(&visitor), 10);
    (0..15).for_each(|_| drop(visitor.pass()));
    wait_until("a higher price", 20, || work(&visitor) == 80);
}

#[test]
fn limits_key_on_the_real_client_and_on_the_site() {
    let limits = json!({"clientClips": 1, "siteClips": 3});
    let (_stock, _gateway, proxy) = serve(
        9,
        json!({"limits": limits, "trustedProxies": ["127.0.0.1"]}),
    );
    proxy.forwarded("192.0.2.1").open();
    let again = proxy
        .forwarded("198.51.100.9, 192.0.2.1")
        .try_open()
        .refused(429, "rate-limited");
    assert_eq!(again.headers["retry-after"], "60");
    proxy.forwarded("2001:db8:0:1::1").open();
    proxy
        .forwarded("2001:db8:0:1:ffff::2")
        .try_open()
        .refused(429, "rate-limited");
    proxy.forwarded("2001:db8:0:2::1").open();
    let mut late = proxy.forwarded("192.0.2.3");
    late.try_open().refused(429, "site-rate-limited");
    late = proxy.forwarded("192.0.2.4");
    late.page["sitekey"] = json!("other");
    late.open();
}

#[test]
fn a_forwarded_address_from_a_stranger_is_ignored() {
    let (_stock, _gateway, visitor) = serve(2, json!({"limits": {"clientClips": 1}}));
    visitor.forwarded("192.0.2.1").open();
    visitor
        .forwarded("192.0.2.2")
        .try_open()
        .refused(429, "rate-limited");
}

#[test]
fn verification_with_a_valid_secret_is_not_limited_and_guessing_is() {
    let (_stock, _gateway, visitor) = serve(2, json!({"limits": {"clientRequests": 6}}));
    let token = visitor.pass();
    let guess = || {
        visitor.post(
            "/siteverify",
            &json!({"secret": "a guess", "response": token}),
        )
    };
    wait_until("the limit", 10, || guess().status == 429);
    visitor.puzzle().refused(429, "rate-limited");
    assert!((0..30).all(|_| visitor.verify("stale").status == 200));
    assert_eq!(visitor.verify(&token).verdict(), "passed");
}

#[test]
fn audio_in_memory_stops_at_its_cap() {
    let stock = Stock::on_disk();
    stock.add(REVISION, 20, 1, 300_000);
    let gateway = Gateway::start(&stock, json!({"gateway": {"audioMemoryMiB": 1}}));
    let visitor = gateway.visitor();
    let open = [(); 4].map(|()| visitor.open());
    visitor.try_open().refused(503, "at-capacity");
    assert_eq!(stock.unclaimed().len(), 16);
    visitor.answer(&open[0], "wrong").ok();
    wait_until("room for another", 20, || visitor.try_open().status == 200);
}

#[test]
fn oversized_and_slow_requests_are_cut_off() {
    let (_stock, gateway, visitor) = serve(1, json!({}));
    let send = |start: &str| {
        let mut stream = TcpStream::connect(&gateway.address).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(30)))
            .unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        stream
    };
    let post = "POST /v1/puzzles HTTP/1.1\r\nHost: a\r\n";
    let chunk = "x".repeat(17_000);
    for (rest, status) in [
        ("Content-Length: 9999999999\r\n\r\n".to_owned(), "413"),
        (
            format!(
                "Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{chunk}\r\n",
                chunk.len()
            ),
            "413",
        ),
        (format!("Cookie: {chunk}{chunk}"), "431"),
    ] {
        let mut line = [0; 12];
        send(&format!("{post}{rest}"))
            .read_exact(&mut line)
            .unwrap();
        assert!(
            line.ends_with(status.as_bytes()),
            "{}",
            String::from_utf8_lossy(&line)
        );
    }
    visitor
        .post("/v1/puzzles", &json!({"sitekey": SITE, "cdata": "<b>"}))
        .refused(400, "bad-request");

    let silent = [
        "".to_owned(),
        post.to_owned(),
        format!("{post}Content-Length: 9\r\n\r\n{{"),
    ]
    .map(|start| send(&start));
    let mut dripping = send(post);
    wait_until("a dripping request to be cut", 30, || {
        dripping.write_all(b"x").is_err()
    });
    for mut stream in silent {
        stream
            .read_to_end(&mut Vec::new())
            .expect("the gateway closes it");
    }
}

#[test]
fn one_client_cannot_hold_every_connection() {
    let (_stock, gateway, _) = serve(1, json!({}));
    let connect = || {
        let mut stream = TcpStream::connect(&gateway.address).ok()?;
        stream
            .write_all(b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n")
            .ok()?;
        stream.read_exact(&mut [0; 12]).ok().map(|()| stream)
    };
    let held: Vec<_> = (0..600).map_while(|_| connect()).collect();
    assert!((490..=500).contains(&held.len()), "{}", held.len());
    drop(held);
    wait_for("a connection", 10, connect);
}
