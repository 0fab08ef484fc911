//! `make drift-demo`: runs the race on a test cluster. Usage: drift-demo FOLDER ROUNDS

use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Duration;

use captchapool_crds::parse_manifest;
use captchapool_pool::{EvaluationReport, Latest};
use captchapool_tests::cluster::{Cluster, Race, Tenant};
use captchapool_tests::{free_port, in_repo};
use plotters::prelude::*;
use serde_json::json;

type Outcome = Result<(), Box<dyn Error>>;

const PATIENCE: Duration = Duration::from_mins(45);

fn main() -> Outcome {
    let [_, folder, rounds] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: drift-demo FOLDER ROUNDS".into());
    };
    let (folder, rounds) = (fs::canonicalize(folder)?, rounds.parse::<u32>()?);
    let mut manifest = json!(parse_manifest(&fs::read(in_repo(
        "examples/drift-demo.yaml"
    ))?)?);
    let cluster = Cluster::start(&folder, free_port(), json!({"pollInterval": "5s"}));
    manifest["spec"]["storage"]["endpoint"] = json!(cluster.s3.endpoint());
    let tenant = Tenant::new(&cluster, "default");

    let (race, _) = Race::start(&tenant, &manifest, PATIENCE)?;
    let mut outcome = Ok(());
    for number in 1..=rounds {
        println!("Round {number}");
        outcome = race.round().map(drop);
        let results = json!({"evaluations": race.evaluations, "retrainings": race.retrainings});
        fs::write(folder.join("race.json"), format!("{results:#}"))?;
        plot(&race.evaluations.borrow(), &folder.join("race.svg"))?;
        save_page(&tenant, &folder.join("evaluation.html"))?;
        if outcome.is_err() {
            break;
        }
    }
    println!("\n{}", tenant.kubectl("captchapool status drift").ok());
    println!(
        "See race.svg, race.json and evaluation.html in {}.",
        folder.display()
    );
    outcome?;
    match race.evaluations.take().last() {
        Some(last) if last.sroa.is_some_and(|sroa| sroa <= last.max_sroa) => Ok(()),
        _ => Err("the SRoA did not come back under maxSRoA".into()),
    }
}

fn save_page(tenant: &Tenant, path: &Path) -> Outcome {
    let (s3, pool) = (&tenant.cluster.s3, tenant.store("drift"));
    let key = s3.wait(pool.latest_reports(Latest::default()))?.page_key();
    let page = s3.wait(pool.store().get(&key.unwrap_or_default(), 64 << 20))?;
    Ok(fs::write(path, page.unwrap_or_default())?)
}

fn plot(evaluations: &[EvaluationReport], path: &Path) -> Outcome {
    const INK: RGBColor = RGBColor(0, 90, 160);
    let canvas = SVGBackend::new(path, (860, 380)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let steps = evaluations.len() as i32;
    let mut chart = (ChartBuilder::on(&canvas).margin(16))
        .x_label_area_size(36)
        .y_label_area_size(56)
        .build_cartesian_2d((0..steps - 1).into_segmented(), 0.0..100.0)?;
    let name = |step: &SegmentValue<i32>| match step {
        SegmentValue::CenterOf(0) => "at first".into(),
        SegmentValue::CenterOf(n) if n % 2 == 1 => format!("{}: attacker learns", n / 2 + 1),
        SegmentValue::CenterOf(n) => format!("{}: retrained", n / 2),
        _ => String::new(),
    };
    (chart
        .configure_mesh()
        .disable_x_mesh()
        .light_line_style(TRANSPARENT))
    .label_style(("sans-serif", 15))
    .x_label_formatter(&name)
    .y_label_formatter(&|percent| format!("{percent:.0}%"))
    .y_desc("SRoA, with its 95% interval")
    .draw()?;
    let limit = 100.0 * evaluations[0].max_sroa;
    let ends = [SegmentValue::Exact(0), SegmentValue::Last];
    chart.draw_series(DashedLineSeries::new(
        ends.map(|x| (x, limit)),
        6,
        4,
        BLACK.into(),
    ))?;
    let label = Text::new(
        "maxSRoA",
        (SegmentValue::Exact(0), limit + 5.0),
        ("sans-serif", 15),
    );
    chart.draw_series([label])?;

    let rates = (0..)
        .zip(evaluations)
        .filter_map(|(n, report)| Some((SegmentValue::CenterOf(n), report.rate?)));
    let line = rates.clone().map(|(x, rate)| (x, 100.0 * rate.sroa));
    chart.draw_series(LineSeries::new(line, INK.stroke_width(2)).point_size(4))?;
    chart.draw_series(rates.flat_map(|(x, rate)| {
        LineSeries::new(
            [rate.lower, rate.upper].map(|end| (x.clone(), 100.0 * end)),
            INK,
        )
    }))?;
    Ok(canvas.present()?)
}
