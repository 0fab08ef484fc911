//! Runs and times requests over many connections, from one thread.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use crate::connection::Connection;

const CONNECTIONS: usize = 32;

pub struct Timing {
    pub a_second: f64,
    pub p99: Duration,
    /// The server's time on a CPU, for each.
    pub cpu: Duration,
}

pub struct Server {
    pub address: String,
    pub pid: u32,
}

impl Server {
    /// Runs `task` for each number under `count`, as the client of that number.
    pub fn run<T>(
        &self,
        count: usize,
        task: impl AsyncFn(&mut Connection, usize) -> T,
    ) -> (Vec<T>, Timing) {
        let (next, done) = (Cell::new(0), RefCell::new(Vec::new()));
        let (started, cpu_before) = (Instant::now(), self.cpu_time());
        side_by_side(async || {
            let mut connection = Connection::to(&self.address);
            while let number = next.replace(next.get() + 1)
                && number < count
            {
                connection.client = number as u32;
                let started = Instant::now();
                let result = task(&mut connection, number).await;
                done.borrow_mut().push((result, started.elapsed()));
            }
        });
        let seconds = started.elapsed().as_secs_f64();
        let (results, mut times): (Vec<T>, Vec<Duration>) = done.into_inner().into_iter().unzip();
        times.sort();
        let timing = Timing {
            a_second: count as f64 / seconds,
            p99: times[count * 99 / 100],
            cpu: (self.cpu_time() - cpu_before) / count as u32,
        };
        (results, timing)
    }

    fn cpu_time(&self) -> Duration {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.pid)).expect("it runs");
        let fields = stat.rsplit(") ").next().unwrap_or_default().split(' ');
        let user_and_system = fields.skip(11).take(2).flat_map(str::parse::<u64>);
        Duration::from_millis(10 * user_and_system.sum::<u64>())
    }
}

pub fn side_by_side(work: impl AsyncFn()) {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let all = futures::future::join_all((0..CONNECTIONS).map(|_| work()));
    runtime.expect("a runtime starts").block_on(all);
}

/// What `start` spawns keeps to the first core, and this thread to the second from then on.
pub fn on_its_own_core<T>(start: impl FnOnce() -> T) -> T {
    let keep_to = |core| {
        // SAFETY: the set is plain data, for which zero means empty, and its true size is passed.
        let result = unsafe {
            let mut set: libc::cpu_set_t = std::mem::zeroed();
            libc::CPU_SET(core, &mut set);
            libc::sched_setaffinity(0, size_of_val(&set), &raw const set)
        };
        assert_eq!(result, 0, "the benchmark needs cores 0 and 1");
    };
    keep_to(0);
    let started = start();
    keep_to(1);
    started
}
