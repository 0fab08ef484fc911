use crate::*;

#[test]
fn size_measures_a_few_clips_and_leaves_nothing_behind() {
    let desk = Desk::new(json!({"challenge": {"rounds": 2}})).with_corpus(1);
    std::fs::create_dir(desk.path("tmp")).unwrap();
    let mut command = desk.command(
        "size -f pool.yaml --corpus corpus --store store --count 1 --json \
         --challenges-a-day 864000 --challenges-a-day 0",
    );
    let printed = run(command.env("TMPDIR", desk.path("tmp"))).ok();
    let found: Value = serde_json::from_str(&printed).unwrap();
    hold_json("generator size", &found);

    let figure = |name: &str| found["costs"][name].as_f64().unwrap();
    assert_eq!(found["run"]["admitted"], 1);
    assert_eq!(found["run"]["seconds"], figure("secondsAClip"));
    // The source is as long as the clip, and is stored in base64.
    let overhead = figure("storedBytesAClip") / figure("servedBytesAClip");
    assert!((2.33..2.4).contains(&overhead), "{found}");
    let [busy, idle] = [0, 1].map(|row| &found["estimates"][row]);
    assert_eq!([&busy["clipsADay"], &idle["clipsADay"]], [1_728_000, 1111]);
    let pods = 20.0 * figure("secondsAClip") / 0.8;
    assert_eq!(busy["pods"], pods.ceil() as u64);

    assert_eq!(std::fs::read_dir(desk.path("tmp")).unwrap().count(), 0);
    assert!(!desk.path("store").exists() && !desk.path(".config").exists());
}

#[test]
fn size_needs_the_store_of_a_pinned_version() {
    let desk = Desk::new(json!({"perturbation": {"targetVersion": "0123456789ab"}}));
    run(&mut desk.command("size -f pool.yaml")).fails(2, "pass the --store");
}
