//! A real gateway on the stored pool.

use captchapool_pool::{Clip, Role, StoredClip};
use captchapool_tests::gateway::Reply;
use reqwest::Method;

use crate::*;

fn servable(Stock { pool, keys, .. }: &Stock) -> Vec<Clip> {
    let revoked = block_on(pool.revoked()).unwrap();
    let batches = block_on(pool.inventory()).unwrap().unclaimed;
    (batches.iter())
        .filter(|id| !revoked.contains(&id.revision))
        .flat_map(|id| block_on(pool.read_batch(id, keys)).expect(STORED_DATA_OPENS))
        .collect()
}

#[test]
fn a_gateway_serves_each_stored_clip_once_and_none_that_is_used_or_revoked() {
    let stock = stored();
    let mut left = servable(&stock);
    assert!(left.len() >= 4, "{STORED_DATA_OPENS}");
    let gateway = Gateway::start(&stock, json!({}));
    let visitor = gateway.visitor();
    while !left.is_empty() {
        let id = visitor.open();
        let audio = visitor.audio(&id).bytes;
        let request = visitor.request(Method::GET, &format!("/v1/challenges/{id}/picture"));
        let picture = Some(Reply::to(request)).filter(|reply| reply.status == 200);
        let picture = picture.map(|reply| reply.bytes.into());
        let place = (left.iter().cloned().map(StoredClip::from))
            .position(|clip| clip.audio == audio && clip.picture == picture);
        let clip = left.remove(place.expect("it is a clip in stock"));
        let verdict = visitor.answer(&id, &clip.secret.answer).ok();
        let verification = visitor.verify(text(&verdict["token"]));
        assert_eq!(verification.verdict(), "passed", "{STORED_DATA_OPENS}");
    }
    visitor.try_open().refused(503, "pool-empty");
}

/// The stored model suspects everyone, and the stored experience sends suspects past the floor.
#[test]
fn a_gateway_acts_on_the_stored_behaviour_model_and_experience() {
    const FLOOR_WORK: u64 = 4;
    const HARDEST_WORK: u64 = 16;
    let usual_work = |stock: &Stock, model: Option<String>| {
        let settings = json!({"behaviourModel": model, "trustedProxies": ["127.0.0.1"]});
        let gateway = Gateway::start(stock, json!({"gateway": settings}));
        let keys = [900, 5200, 5410, 5540, 5880, 5975, 6155, 6775, 6925];
        let trace = keys.map(|ms| json!(["k", ms, 0, 0]));
        // A few clients in a hundred get a level by chance.
        let mut works: [u64; 15] = std::array::from_fn(|client| {
            let mut visitor = gateway.visitor().forwarded(&format!("192.0.2.{client}"));
            visitor.page = json!({"sitekey": "adaptive", "trace": trace});
            visitor.puzzle().ok()["work"].as_u64().unwrap()
        });
        works.sort_unstable();
        works[7]
    };
    let stock = stored();
    let model = block_on(stock.pool.newest_model(Role::Behaviour, "a labelled log")).unwrap();
    assert_eq!(
        usual_work(&stock, model.clone()),
        HARDEST_WORK,
        "{STORED_DATA_OPENS}"
    );
    let untaught = stored();
    std::fs::remove_dir_all(untaught.path("store/difficulty")).unwrap();
    assert_eq!(usual_work(&untaught, model), FLOOR_WORK);
}
