//! The gateway's figures in `docs/performance.md`. Name `speed` or `faults` to run only that.

mod connection;
mod faults;
mod flow;
mod load;
mod peers;
mod speed;

fn main() {
    let only = std::env::args().nth(1);
    for (name, part) in [("faults", faults::run as fn()), ("speed", speed::run)] {
        if only.as_ref().is_none_or(|only| only == name) {
            part();
        }
    }
}
