//! `serve` beside nginx as a plain proxy with one worker. Both take plain HTTP, and speak TLS to the same server.

pub mod servers;
pub mod wire;

use super::race;
use super::signing::Keys;
use base64::Engine;
use servers::Program;
use sha2::{Digest, Sha256};
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use wire::Wire;

const GIB: u64 = 1 << 30;
const ROUNDS: usize = 7;
/// As restic sends them.
const CHUNK_BYTES: usize = 64 << 10;

struct Call {
    head: String,
    up: u64,
    down: u64,
}

impl Call {
    fn new(keys: &Keys, up: u64, down: u64) -> Self {
        let method = if up > 0 { "PUT" } else { "GET" };
        Self { head: keys.head(&format!("{method} /uploads/{down}"), &[], "UNSIGNED-PAYLOAD"), up, down }
    }

    fn make(&self, wire: &mut Wire<std::net::TcpStream>) {
        wire.write(&self.head, self.up);
        wire.expect_answer(self.down);
    }
}

pub fn beside_nginx(home: &Path) {
    servers::make_certificate(home);
    let sink = servers::start_sink(home);

    large_transfers(home, &sink);
    signed_chunks(home, &sink);
    small_requests(home);

    for (clients, mebibytes) in [(64, 32), (64, 8), (1000, 4)] {
        let [up, down] = [(mebibytes << 20, 0), (0, mebibytes << 20)]
            .map(|(up, down)| peak_memory(home, &sink, clients, up, down));
        println!(
            "  {clients} clients at once, {mebibytes} MiB each: {up:.0} MiB for uploads, {down:.0} MiB for downloads"
        );
    }
}

fn large_transfers(home: &Path, sink: &str) {
    let ((gateway, keys), nginx) =
        (servers::start_gateway(home, sink, "policy.toml"), servers::start_proxy(home, sink));
    let mut wires = [&gateway, &nginx].map(|proxy| Wire::to(&proxy.address));

    for (name, up, down) in [("up", GIB, 0), ("down", 0, GIB)] {
        let call = &Call::new(&keys, up, down);
        let before = [&gateway, &nginx].map(Program::busy_time);

        let mut calls = wires.each_mut().map(|wire| || call.make(wire));
        let [ours, theirs] = race(ROUNDS, calls.each_mut().map(|call| call as &mut dyn FnMut()));

        let [our_work, their_work] =
            [gateway.busy_time() - before[0], nginx.busy_time() - before[1]].map(|time| time / ROUNDS as u32);
        let ratio = ours.div_duration_f64(theirs);
        println!(
            "  1 GiB {name} {ours:.2?}; nginx {theirs:.2?}: {ratio:.2}x. On a core {our_work:.2?}; nginx {their_work:.2?}"
        );
    }
}

fn signed_chunks(home: &Path, sink: &str) {
    let content = "x".repeat(GIB as usize);
    let chunks: Vec<&str> =
        (0..content.len()).step_by(CHUNK_BYTES).map(|start| &content[start..start + CHUNK_BYTES]).collect();
    let crc = base64::engine::general_purpose::STANDARD.encode(crc32_of(content.as_bytes()).to_be_bytes());

    let (gateway, keys) = servers::start_gateway(home, sink, "policy.toml");
    let uploads = [None, Some(format!("x-amz-checksum-crc32:{crc}"))]
        .map(|trailer| keys.signed_chunks("PUT /uploads/0", &[], &chunks, trailer.as_deref()));
    let send = |(head, body): &(String, String)| {
        let mut wire = Wire::to(&gateway.address);
        wire.write_all(format!("{head}content-length: {}\r\n\r\n", body.len()).as_bytes());
        wire.write_all(body.as_bytes());
        wire.expect_answer(0);
    };

    let [signed, with_trailer, unsigned, hashing] = race(
        ROUNDS,
        [
            &mut || send(&uploads[0]),
            &mut || send(&uploads[1]),
            &mut || Call::new(&keys, GIB, 0).make(&mut Wire::to(&gateway.address)),
            &mut || {
                chunks.iter().for_each(|chunk| drop(std::hint::black_box(Sha256::digest(chunk).to_vec())))
            },
        ],
    );
    let ratio = signed.div_duration_f64(hashing);
    println!(
        "  1 GiB in signed chunks {signed:.2?}; hashing them {hashing:.2?}: {ratio:.2}x. With CRC32 {with_trailer:.2?}; unsigned {unsigned:.2?}"
    );
}

fn crc32_of(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn small_requests(home: &Path) {
    let store = servers::start_store(home);
    let allowing = "bucket = 'uploads'\nscope = 'object-read-only'\nprefixes = ['users/${user}/']";
    std::fs::write(home.join("policy.toml"), allowing).unwrap();
    let (plain, logging) = (
        servers::start_gateway(home, &store.address, "policy.toml"),
        servers::start_gateway(home, &store.address, "policy.toml --log requests.jsonl"),
    );
    // The request fits only the last of them.
    let policy = |user| format!("[[policy]]\nscope = 'object-read-only'\nprefixes = ['users/{user}/']\n");
    let others: String = (2..101).map(policy).collect();
    std::fs::write(home.join("many.toml"), format!("bucket = 'uploads'\n{others}")).unwrap();
    let many = servers::start_gateway(home, &store.address, "many.toml --with policy.toml");
    let nginx = servers::start_proxy(home, &store.address);

    let mut samples = [const { Vec::new() }; 4];
    for _ in 0..ROUNDS {
        for ((proxy, keys), rates) in
            [(&plain.0, &plain.1), (&logging.0, &logging.1), (&many.0, &many.1), (&nginx, &plain.1)]
                .into_iter()
                .zip(&mut samples)
        {
            rates.push(requests_a_second(&proxy.address, keys));
        }
    }

    let [ours, with_log, with_many, theirs] =
        samples.map(|mut rates| *rates.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
    println!(
        "  GETs of 1 KiB from 64 clients, {ours:.0} a second; nginx {theirs:.0}: {:.2}x. With --log {with_log:.0}: {:.2}x",
        ours / theirs,
        with_log / theirs
    );
    println!("  with 100 policies {with_many:.0}: {:.2}x the rate with one", with_many / ours);
}

fn requests_a_second(address: &str, keys: &Keys) -> f64 {
    const TIME: Duration = Duration::from_secs(2);

    let head = keys.head("GET /uploads/users/1/a", &[], "UNSIGNED-PAYLOAD").replace("host:", "Host:");
    let mut wrk = Command::new("wrk");
    wrk.args([
        "-t1",
        "-c64",
        &format!("-d{}", TIME.as_secs()),
        &format!("http://{address}/uploads/users/1/a"),
    ]);
    wrk.args(head.lines().skip(1).flat_map(|header| ["-H", header]));

    let report = String::from_utf8(wrk.output().expect("wrk is needed").stdout).unwrap();
    assert!(!report.contains("Non-2xx") && !report.contains("errors"), "{report}");
    report.split_once("Requests/sec:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

fn peak_memory(home: &Path, sink: &str, clients: usize, up: u64, down: u64) -> f64 {
    let (gateway, keys) = servers::start_gateway(home, sink, "policy.toml");
    let (call, start) = (Call::new(&keys, up, down), std::sync::Barrier::new(clients));

    std::thread::scope(|scope| {
        for _ in 0..clients {
            scope.spawn(|| {
                let mut wire = Wire::to(&keys.host);
                start.wait();
                (0..2).for_each(|_| call.make(&mut wire));
            });
        }
    });
    gateway.peak_mebibytes()
}
