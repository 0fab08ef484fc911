//! A pool that a later release has written to.

use crate::*;

const WARNING: &str = "newer than this gateway";

fn put(stock: &Stock, key: &str) {
    let body = r#"{"format": 999}"#;
    block_on(stock.pool.store().put(key, body.into())).unwrap();
}

fn count(stock: &Stock, folder: &str) -> usize {
    block_on(stock.pool.store().list(folder)).unwrap().len()
}

/// To find that batch the gateway lists the pool again, and to find the pool empty afterwards it has
/// to pass over every other.
fn serve_one_more_batch(stock: &Stock, visitor: &Visitor) {
    stock.add(REVISION, 1, 1, 64);
    wait_until("the readable batch", 20, || {
        visitor.try_open().status == 200
    });
    wait_until("nothing more to be on its way", 20, || {
        visitor.try_open().refused(503, "pool-empty").json["retryAfter"] == 30
    });
}

fn assert_warned_once(gateway: &Gateway) {
    let log = gateway.service.log();
    assert_eq!(log.matches(WARNING).count(), 1, "{log}");
    assert!(log.contains("upgrade it"), "{log}");
}

#[test]
fn batches_whose_names_say_that_they_are_newer_are_never_claimed() {
    let stock = Stock::on_disk().with(5, 1);
    let made = stock.unclaimed();
    for batch in &made {
        put(&stock, &format!("batches/{batch}-format999.json"));
    }
    block_on(stock.pool.delete_batches(&made)).unwrap();
    let gateway = Gateway::start(&stock, json!({}));
    gateway.visitor().try_open().refused(503, "pool-empty");
    serve_one_more_batch(&stock, &gateway.visitor());
    assert_eq!(
        (count(&stock, "batches/"), count(&stock, "claims/")),
        (6, 1)
    );
    assert_warned_once(&gateway);
}

#[test]
fn batches_that_only_turn_out_newer_cost_the_first_and_hold_up_no_other() {
    let stock = Stock::on_disk().with(5, 1);
    let made = stock.unclaimed();
    for batch in &made {
        put(&stock, &format!("batches/{batch}.json"));
    }
    let gateway = Gateway::start(&stock, json!({}));
    gateway.visitor().try_open().refused(503, "pool-empty");
    serve_one_more_batch(&stock, &gateway.visitor());
    assert_eq!(stock.unclaimed().len(), made.len() - 1);
    assert_warned_once(&gateway);
}
