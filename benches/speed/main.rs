//! r2mint beside its peers, in one run: `cargo bench`, or `cargo bench -- bulk` for one part.
//!
//! It needs Linux, GNU `time`, `nginx`, `minio`, `wrk`, `openssl`, `jwt` (jwt-cli), `node`, `bun`, `python3` and `go`
//! on the path, and `npm install` in `peers`.
//! `R2MINT_PACKAGED` names a packaged program to measure in place of cargo's.

mod catalogue;
mod dev;
mod frames;
mod gateway;
mod growth;
mod ledger;
mod library;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/it/support/mock.rs"]
mod mock;
#[path = "../../tests/it/support/oversize.rs"]
mod oversize;
mod processes;
mod running;
mod signers;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/it/support/signing.rs"]
mod signing;
mod start;
mod terminal;

use std::path::Path;
use std::time::Duration;

const BUILT_BY_CARGO: &str = env!("CARGO_BIN_EXE_r2mint");
const ACCOUNT_ID: &str = "0a1b2c3d0a1b2c3d0a1b2c3d0a1b2c3d";
const ACCESS_KEY_ID: &str = "4e5f6a7b4e5f6a7b4e5f6a7b4e5f6a7b";
const SECRET: &str = "8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d8c9d";
const POLICY: &str =
    "bucket = 'uploads'\nactions = ['HeadObject', 'PutObject']\nprefixes = ['users/${user}/']\n";

type Part = (&'static str, fn(&Path));

fn main() {
    if running::act_as_client() || ledger::act_as_bare_program() {
        return;
    }

    let parts: [Part; 16] = [
        ("start", start::beside_an_empty_program),
        ("peers", processes::one_mint),
        ("bulk", processes::bulk),
        ("library", library::mint),
        ("signers", signers::each_language),
        ("frames", frames::key_to_frame),
        ("policies", catalogue::with_many_policies),
        ("never", catalogue::never),
        ("ledger", ledger::full),
        ("gateway", gateway::beside_nginx),
        ("dev", dev::beside_minio),
        ("run", running::in_the_builder),
        ("learn", running::from_a_log),
        ("memory", processes::memory),
        ("growth", growth::growth),
        ("limits", growth::limits),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!("measuring {}", binary());

    for (name, run) in
        parts.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        let home = new_home();
        println!("\n{name}");
        run(home.path());
    }
}

/// A folder with nothing in it but the policy.
fn new_home() -> tempfile::TempDir {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("policy.toml"), POLICY).unwrap();
    home
}

fn binary() -> String {
    match std::env::var_os("R2MINT_PACKAGED") {
        Some(packaged) => std::fs::canonicalize(packaged).expect("R2MINT_PACKAGED").display().to_string(),
        None => BUILT_BY_CARGO.to_owned(),
    }
}

/// A made-up parent and a home of its own.
fn environment(home: &Path) -> Vec<(&'static str, String)> {
    vec![
        ("PATH", std::env::var("PATH").unwrap()),
        ("HOME", home.display().to_string()),
        ("TERM", "xterm-256color".into()),
        ("R2_ACCOUNT_ID", ACCOUNT_ID.into()),
        ("R2_PARENT_ACCESS_KEY_ID", ACCESS_KEY_ID.into()),
        ("R2_PARENT_SECRET_ACCESS_KEY", SECRET.into()),
    ]
}

fn percentile(mut samples: Vec<Duration>, percent: usize) -> Duration {
    samples.sort();
    samples[(samples.len() - 1) * percent / 100]
}

/// The median time of each contender. They take turns, so that a noisy moment costs them all alike.
fn race<const N: usize>(rounds: usize, mut contenders: [&mut dyn FnMut(); N]) -> [Duration; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (contender, times) in contenders.iter_mut().zip(&mut samples) {
            let start = std::time::Instant::now();
            contender();
            times.push(start.elapsed());
        }
    }
    samples.map(|times| percentile(times, 50))
}
