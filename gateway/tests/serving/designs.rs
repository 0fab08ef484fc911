use captchapool_crds::spec::Design;

use crate::*;

fn serve_counts(challenge: Value) -> (Stock, Gateway, Visitor) {
    let stock = Stock::on_disk();
    let clips: Vec<_> = (0..8)
        .map(|_| scripted_clip(Design::Character, "K", "3"))
        .collect();
    stock.store(REVISION, &clips);
    let gateway = Gateway::start(&stock, json!({"challenge": challenge}));
    let visitor = gateway.visitor();
    (stock, gateway, visitor)
}

#[test]
fn a_clip_brings_its_own_question_whatever_the_manifest_says() {
    let (_stock, _gateway, visitor) = serve_counts(json!({"design": "Math"}));
    let challenge = visitor.try_open().ok();
    assert_eq!(
        [&challenge["design"], &challenge["subject"]],
        ["Character", "K"]
    );
    assert_eq!(
        challenge["instructions"],
        "How many times do you hear the letter K?"
    );
    assert_eq!(
        visitor.answer(text(&challenge["id"]), " Three ").ok()["passed"],
        true
    );
}

#[test]
fn every_round_must_be_right_and_a_passed_one_counts_once() {
    let (_stock, _gateway, visitor) =
        serve_counts(json!({"design": "Character", "maxBlindGuess": 0.01}));
    let second_round = || {
        let verdict = visitor.answer(&visitor.open(), "3").ok();
        assert_eq!(
            (&verdict["passed"], &verdict["token"]),
            (&json!(false), &Value::Null)
        );
        let solution = solve(&verdict["next"]);
        let challenge = visitor.post("/v1/challenges", &solution).ok();
        assert_eq!([&challenge["round"], &challenge["rounds"]], [2, 2]);
        assert_ne!(visitor.post("/v1/challenges", &solution).status, 200);
        text(&challenge["id"]).to_owned()
    };
    assert_eq!(
        visitor.answer(&second_round(), "4").ok(),
        json!({"passed": false})
    );
    let verdict = visitor.answer(&second_round(), "3").ok();
    assert_eq!(visitor.verify(text(&verdict["token"])).verdict(), "passed");
}
