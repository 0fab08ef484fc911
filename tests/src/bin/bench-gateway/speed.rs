//! One replica's speed beside its peers', and its memory.

use captchapool_tests::gateway::{Gateway, REVISION, Stock};

use crate::flow::{audio_path, behind_a_proxy};
use crate::load::{Server, Timing, on_its_own_core};
use crate::peers;

/// The sides take turns, and each reports its median round.
const ROUNDS: usize = 5;
/// Three seconds of audio.
const CLIP_BYTES: u32 = 96_000;
const BATCH_CLIPS: u32 = 50;
const FLOWS: usize = 3_000;
const FETCHES: usize = 30_000;
const OPEN_CHALLENGES: usize = 100_000;
const ALTCHA_VERSIONS: [&str; 2] = ["/v1", "/v2"];

pub fn run() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (_node, altcha) = peers::altcha(folder.path());
    println!(
        "\n| Work | Server | A second | The gateway's ratio | 99th percentile, ms | Server's CPU, µs each |"
    );
    {
        let (_stock, _gateway, ours) = serve(ROUNDS * FLOWS + 1, CLIP_BYTES);
        flows(&ours, &altcha);
        let (mut clips, _) = ours.run(1, async |connection, _| {
            let path = audio_path(&connection.open().await);
            (
                connection.get(&path).await.expect("it is served").to_vec(),
                path,
            )
        });
        let (wav, path) = clips.remove(0);
        let (_nginx, nginx) = peers::nginx(folder.path(), &wav);
        let fetch = |server: &Server, path: &str| {
            let fetched = server.run(FETCHES, async |connection, _| {
                assert_eq!(
                    connection.get(path).await.expect("it is served").len(),
                    wav.len()
                );
            });
            fetched.1
        };
        compare("Audio", ["nginx"], |_| {
            vec![fetch(&ours, &path), fetch(&nginx, peers::CLIP_PATH)]
        });
    }

    // Clips of next to no audio, so that the memory is that of the state.
    let (_stock, gateway, ours) = serve(OPEN_CHALLENGES, 8);
    let (ids, _) = ours.run(OPEN_CHALLENGES, async |connection, _| {
        connection.open().await
    });
    let peak = gateway.service.peak_mib();
    let (tokens, _) = ours.run(ids.len(), async |connection, n| {
        connection.pass(&ids[n]).await
    });
    verifications(&ours, &altcha, &tokens);
    println!("\nPeak resident memory with {OPEN_CHALLENGES} open challenges: {peak:.1} MiB");
}

fn serve(clips: usize, clip_bytes: u32) -> (Stock, Gateway, Server) {
    let stock = Stock::on_disk();
    stock.add(
        REVISION,
        (clips as u32).div_ceil(BATCH_CLIPS),
        BATCH_CLIPS,
        clip_bytes,
    );
    let gateway = on_its_own_core(|| Gateway::start(&stock, behind_a_proxy()));
    let (address, pid) = (gateway.address.clone(), gateway.service.pid());
    (stock, gateway, Server { address, pid })
}

fn flows(ours: &Server, altcha: &Server) {
    compare("Whole flow", ["ALTCHA v1", "ALTCHA v2"], |_| {
        let (_, timing) = ours.run(FLOWS, async |connection, _| {
            let id = connection.open().await;
            let token = connection.pass(&id).await;
            assert!(connection.is_accepted(&token).await);
        });
        let theirs = ALTCHA_VERSIONS.map(|path| {
            let flows = altcha.run(FLOWS, async |connection, _| {
                let solved = connection.get(path).await.expect("it is served").to_vec();
                assert!(
                    connection
                        .succeeds(path, &String::from_utf8_lossy(&solved))
                        .await
                );
            });
            flows.1
        });
        [timing].into_iter().chain(theirs).collect()
    });
}

fn verifications(ours: &Server, altcha: &Server, tokens: &[String]) {
    let count = tokens.len() / ROUNDS;
    compare("Verify", ["ALTCHA v1", "ALTCHA v2"], |round| {
        let (_, timing) = ours.run(count, async |connection, n| {
            assert!(connection.is_accepted(&tokens[round * count + n]).await);
        });
        // ALTCHA keeps no state, so one solution can be verified again and again.
        let theirs = ALTCHA_VERSIONS.map(|path| {
            let url = format!("http://{}{path}", altcha.address);
            let solved = captchapool_tests::http_get(&url).expect("it is served");
            let checks = altcha.run(count, async |connection, _| {
                assert!(connection.succeeds(path, &solved).await);
            });
            checks.1
        });
        [timing].into_iter().chain(theirs).collect()
    });
}

/// `round` times the gateway and then each of `peers`.
fn compare<const N: usize>(work: &str, peers: [&str; N], round: impl Fn(usize) -> Vec<Timing>) {
    let rounds: Vec<Vec<Timing>> = (0..ROUNDS).map(round).collect();
    let median = |side: usize| {
        let mut timings: Vec<&Timing> = rounds.iter().map(|round| &round[side]).collect();
        timings.sort_by(|a, b| a.a_second.total_cmp(&b.a_second));
        timings[ROUNDS / 2]
    };
    for (side, name) in ["Gateway"].into_iter().chain(peers).enumerate() {
        let Timing { a_second, p99, cpu } = median(side);
        let (ratio, p99) = (median(0).a_second / a_second, p99.as_secs_f64() * 1000.0);
        println!(
            "| {work} | {name} | {a_second:.0} | {ratio:.2} | {p99:.1} | {} |",
            cpu.as_micros()
        );
    }
}
