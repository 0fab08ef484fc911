//! 200 calls at once from SIPp, each of which hears a whole clip, keys its answer and is transferred.

use std::collections::HashSet;
use std::time::Duration;

use captchapool_tests::gateway::phone::{ANSWER, DESTINATION, Exchange, Heard};
use captchapool_tests::gateway::sipp::Scenario;
use serde_json::json;

const CALLS: usize = 200;
/// About as long as a clip of `examples/digits.yaml`.
const CLIP_MS: usize = 12_000;

fn main() {
    println!(
        "| Transport | Most at once | Passed | Clips whole and distinct | Packets | Lost | Jitter, ms: median, worst | Peak memory, MiB |"
    );
    for (transport, is_tcp) in [("UDP", false), ("TCP", true)] {
        let exchange = Exchange::start(CALLS, CLIP_MS, json!({}));
        let scenario = Scenario::invite()
            .over_tcp(is_tcp)
            .answered()
            .transferred(DESTINATION, "200 OK");
        let (most, (ran, heard)) = std::thread::scope(|scope| {
            let calls = scope.spawn(|| exchange.calls(&scenario, CALLS, &[&format!("{ANSWER}#")]));
            let mut most = 0f64;
            while !calls.is_finished() {
                most = most.max(exchange.gateway.metric("open_calls", ""));
                std::thread::sleep(Duration::from_millis(500));
            }
            (most, calls.join().expect("the calls end"))
        });
        let clips: HashSet<&usize> = heard.iter().flat_map(|call| &call.clips).collect();
        let sum = |count: fn(&Heard) -> usize| heard.iter().map(count).sum::<usize>();
        let mut jitters: Vec<f64> = heard.iter().map(|call| call.jitter_ms).collect();
        jitters.sort_by(f64::total_cmp);
        println!(
            "| {transport} | {most} | {} of {CALLS} | {} | {} | {} | {:.1}, {:.1} | {:.0} |",
            exchange.count("passed"),
            clips.len(),
            sum(|call| call.packets),
            sum(|call| call.gaps),
            jitters[CALLS / 2],
            jitters[CALLS - 1],
            exchange.gateway.service.peak_mib(),
        );
        ran.ok();
    }
}
