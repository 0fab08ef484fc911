//! Made-up traces, written apart from the simulation that the gateway's model is fitted on.

use crate::*;

/// `steps` is like `c900 k250`: each event's kind, and the milliseconds since the one before.
pub fn trace(steps: &str) -> Value {
    let event = |now_ms: &mut u32, step: &str| {
        *now_ms += step[1..].parse::<u32>().unwrap();
        Some(json!([&step[..1], *now_ms, 0, 0]))
    };
    steps.split_whitespace().scan(0, event).collect()
}

pub fn person() -> Value {
    trace("k900 c90 k5200 k210 k130 k340 k95 k180 k620 k150 k240 k110 k400 k170 k1300")
}

pub fn script() -> Value {
    trace(&format!("c20 {} c15", "k10 ".repeat(30)))
}

/// Clips so short that no answer to one is hasty.
pub fn brief_clips(count: usize) -> Vec<captchapool_pool::Clip> {
    (0..count).map(|_| numbered_clip(8)).collect()
}

/// The verdict on the right answer to `id`.
pub fn answer_with(visitor: &Visitor, id: &str, trace: &Value) -> Value {
    let attempt = json!({"answer": visitor.listen(id), "trace": trace});
    let path = format!("/v1/challenges/{id}/answer");
    visitor.post(&path, &attempt).ok()
}

/// What /siteverify says of a right answer with this trace.
pub fn verified(visitor: &Visitor, trace: &Value) -> Value {
    let verdict = answer_with(visitor, &visitor.open(), trace);
    let reply = visitor.verify(text(&verdict["token"]));
    assert_eq!(reply.verdict(), "passed");
    reply.json
}

pub fn score_of(visitor: &Visitor, trace: &Value) -> f64 {
    verified(visitor, trace)["score"].as_f64().unwrap()
}
