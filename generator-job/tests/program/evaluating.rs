use crate::*;

#[test]
fn a_weak_pool_is_found_out_without_using_it_up_or_giving_an_answer_away() {
    let desk = Desk::stocked(json!({"evaluation": {"sample": 1, "maxSRoA": 0.3}}), 2);
    let before = desk.stored();
    let report = desk.json("evaluate --html page.html");
    assert_eq!(desk.wait(desk.pool().inventory()).unwrap().stock(), 2);

    // One clip solved of one leaves the lower bound at 21%, so the sample was doubled.
    assert_eq!(
        (&report["clips"], &report["verdict"]),
        (&json!(2), &json!("Drifted")),
        "{report:#}"
    );
    assert_eq!(report["sroa"], 1.0);
    let judge = &report["judges"][0];
    assert_eq!(
        (&judge["state"], &judge["clean"]["solved"]),
        (&json!("Scored"), &json!(2))
    );
    assert_eq!(judge["cleanUps"].as_array().unwrap().len(), 6);
    let perturbation = report["quality"]["meanAbsolutePerturbation"]
        .as_f64()
        .unwrap();
    assert!((0.5..=2.0).contains(&perturbation));

    let page = std::fs::read_to_string(desk.path("page.html")).unwrap();
    assert!(page.contains("<svg") && page.contains("data:image/png"));
    for shown in [page, report.to_string()] {
        for clip in &before {
            assert!(
                !shown.to_lowercase().contains(&clip.secret.answer) && !shown.contains(&clip.id)
            );
        }
    }
    let latest = desk
        .wait(desk.pool().latest_reports(Default::default()))
        .unwrap();
    assert_eq!(latest.evaluation.unwrap().sroa, Some(1.0));
}

#[test]
fn a_judge_that_cannot_solve_the_clean_speech_proves_nothing() {
    let desk = Desk::new(json!({})).with_corpus(1);
    run(&mut desk.on_store("evaluate")).fails(1, "no live clips");
    desk.run("--corpus corpus --count 1").ok();
    let report = desk.json("evaluate --clean-ups none");
    assert_eq!(
        (&report["verdict"], &report["judges"][0]["state"]),
        (&json!("Unknown"), &json!("FailsOnClean"))
    );
}

#[test]
fn a_sweep_tries_every_recipe_and_stores_nothing() {
    let desk = Desk::new(json!({"source": {"synthesized": {"voices": ["en_US-john-medium"]}}}));
    let points = desk
        .json("sweep --epsilon 1500,4000 --alpha 2000 --count 1 --clean-ups none --html page.html");
    let stoi = |point: usize| points[point]["quality"]["stoi"].as_f64().unwrap();
    assert!(stoi(0) > stoi(1), "{points:#}");
    assert!(points[1]["secondsAClip"].as_f64().unwrap() > 0.0 && points[1]["sroa"]["clips"] == 1);
    assert!(
        std::fs::read_to_string(desk.path("page.html"))
            .unwrap()
            .contains("<svg")
    );
    assert!(desk.stored().is_empty());
    let many = "1,2,3,4,5";
    run(&mut desk.on_store(&format!(
        "sweep --epsilon {many} --steps {many} --alpha {many}"
    )))
    .fails(2, "at most 100");
}
