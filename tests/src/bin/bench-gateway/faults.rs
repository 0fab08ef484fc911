//! Flows over three replicas while everything is restarted in turn. Nothing may be used twice.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use captchapool_tests::gateway::{Gateway, REVISION, Stock};
use captchapool_tests::redis::RedisServer;
use captchapool_tests::s3::S3Server;
use captchapool_tests::wait_until;
use parking_lot::Mutex;

use crate::connection::Connection;
use crate::flow::behind_a_proxy;
use crate::load::side_by_side;

const FLOWS: usize = 100_000;
const BATCH_CLIPS: u32 = 200;
/// A replica that is killed takes its claimed clips with it.
const BATCHES: u32 = 800;
const FLOWS_BETWEEN_FAULTS: usize = 4_000;
/// Each token is tried again this many flows later. Redis restarts sooner than that after its
/// snapshot, which therefore holds some of those tokens unspent.
const REPLAY_LAG: usize = 2_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    ReplicaKilled,
    ReplicaStopped,
    RedisRolledBack,
    S3Killed,
}

const CYCLE: [Fault; 8] = {
    use Fault::{RedisRolledBack, ReplicaKilled, ReplicaStopped, S3Killed};
    [
        ReplicaKilled,
        ReplicaStopped,
        RedisRolledBack,
        ReplicaKilled,
        S3Killed,
        ReplicaKilled,
        ReplicaStopped,
        RedisRolledBack,
    ]
};

#[derive(Default)]
struct Ledger {
    attempts: AtomicUsize,
    whole_flows: AtomicUsize,
    /// How many challenges each clip was heard in.
    clips: Mutex<HashMap<String, u32>>,
    /// Each token, and how often it was accepted.
    tokens: Mutex<Vec<(String, u32)>>,
}

pub fn run() {
    let (mut s3, mut redis) = (S3Server::start(), RedisServer::start());
    let stock = Stock::on_s3(&s3, "faults");
    stock.add(REVISION, BATCHES, BATCH_CLIPS, 8);
    let mut spec = behind_a_proxy();
    spec["gateway"]["redis"]["url"] = redis.url().into();
    let mut replicas = [(); 3].map(|()| Gateway::start(&stock, spec.clone()));
    let addresses = replicas.each_ref().map(|replica| replica.address.clone());
    let (ledger, mut faults, started) = (Ledger::default(), Vec::new(), Instant::now());
    let wait_for_flows = |more: usize| {
        let goal = (ledger.whole_flows.load(Relaxed) + more).min(FLOWS);
        wait_until("flows to go on", 180, || {
            ledger.whole_flows.load(Relaxed) >= goal
        });
        goal < FLOWS
    };
    std::thread::scope(|scope| {
        scope.spawn(|| side_by_side(async || ledger.visit(&addresses).await));
        // On this thread, since a service dies with the thread that started it.
        while wait_for_flows(FLOWS_BETWEEN_FAULTS) {
            let (fault, replica) = (
                CYCLE[faults.len() % CYCLE.len()],
                &mut replicas[faults.len() % 3],
            );
            match fault {
                Fault::ReplicaKilled => replica.restart(),
                Fault::ReplicaStopped => {
                    replica.service.terminate();
                    replica.service.wait(60);
                    replica.restart();
                }
                Fault::RedisRolledBack => {
                    redis.save();
                    wait_for_flows(100);
                    redis.restart();
                }
                Fault::S3Killed => s3.service.restart(),
            }
            faults.push(fault);
        }
    });
    ledger.report(&faults, started.elapsed());
}

impl Ledger {
    async fn visit(&self, addresses: &[String; 3]) {
        let mut replicas = addresses.each_ref().map(|address| Connection::to(address));
        let mut progress = (0, Instant::now());
        while let flows = self.whole_flows.load(Relaxed)
            && flows < FLOWS
        {
            if flows > progress.0 {
                progress = (flows, Instant::now());
            }
            let client = self.attempts.fetch_add(1, Relaxed) as u32;
            replicas
                .iter_mut()
                .for_each(|replica| replica.client = client);
            replicas.rotate_left(1);
            if let Err(error) = self.flow(&mut replicas).await {
                assert!(progress.1.elapsed().as_secs() < 180, "{error}");
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
        }
    }

    /// Each step goes to another replica, and two race to verify.
    async fn flow(&self, [first, second, third]: &mut [Connection; 3]) -> io::Result<()> {
        let id = first.try_open().await?;
        let answer = second.listen(&id).await?;
        *self.clips.lock().entry(answer.clone()).or_default() += 1;
        let token = third.answer(&id, &answer).await?;
        let race = tokio::join!(first.is_accepted(&token), second.is_accepted(&token));
        let accepted = u32::from(race.0) + u32::from(race.1);
        self.whole_flows.fetch_add((accepted > 0).into(), Relaxed);
        let earlier = {
            let mut tokens = self.tokens.lock();
            tokens.push((token, accepted));
            let at = tokens.len().checked_sub(REPLAY_LAG);
            at.map(|at| (at, tokens[at].0.clone()))
        };
        if let Some((at, token)) = earlier
            && third.is_accepted(&token).await
        {
            self.tokens.lock()[at].1 += 1;
        }
        Ok(())
    }

    fn report(&self, faults: &[Fault], time: Duration) {
        let (clips, tokens) = (self.clips.lock(), self.tokens.lock());
        let clips_twice = clips.values().filter(|times| **times > 1).count();
        let tokens_twice = tokens.iter().filter(|(_, times)| *times > 1).count();
        println!(
            "| Whole flows | Seconds | Clips served | Twice | Tokens issued | Accepted twice |"
        );
        println!(
            "| {} | {} | {} | {clips_twice} | {} | {tokens_twice} |",
            self.whole_flows.load(Relaxed),
            time.as_secs(),
            clips.len(),
            tokens.len()
        );
        for kind in [
            Fault::ReplicaKilled,
            Fault::ReplicaStopped,
            Fault::RedisRolledBack,
            Fault::S3Killed,
        ] {
            println!(
                "{kind:?}: {} times",
                faults.iter().filter(|fault| **fault == kind).count()
            );
        }
        assert_eq!((clips_twice, tokens_twice), (0, 0));
    }
}
