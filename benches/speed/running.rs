//! A job in the builder, beside the same job under `exec --gateway`. This program is the job too.

use super::gateway::servers::{self, peak_mebibytes};
use super::gateway::wire::Wire;
use super::signing::Keys;
use super::terminal::Terminal;
use super::{binary, environment, race};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const AS_CLIENT: &str = "as-client";
const CONNECTIONS: usize = 8;
const KEYS: usize = 100_000;
const ROUNDS: usize = 7;
const SIZE: (u16, u16) = (120, 36);
const POLICY: &str = "bucket = 'uploads'\nscope = 'object-read-only'\nprefixes = ['data/']\n";

/// `as-client REQUESTS RATE`. It prints a line for each, as aws does. A rate of 0 sets no limit.
pub fn act_as_client() -> bool {
    let words: Vec<String> = std::env::args().collect();
    let [_, AS_CLIENT, requests, rate] = words.iter().map(String::as_str).collect::<Vec<_>>()[..] else {
        return false;
    };
    let (requests, rate): (usize, u32) = (requests.parse().unwrap(), rate.parse().unwrap());

    let variables = ["AWS_ENDPOINT_URL", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]
        .map(|name| std::env::var(name).unwrap());
    let (keys, start) = (&Keys::from_line(&variables.join(" ").replace("http://", "")), Instant::now());

    let send = |first: usize| {
        let mut wire = Wire::to(&keys.host);
        for number in (first..requests).step_by(CONNECTIONS) {
            let due = (Duration::from_secs(1) * number as u32).checked_div(rate).unwrap_or_default();
            std::thread::sleep(due.saturating_sub(start.elapsed()));

            wire.write(&keys.head(&format!("GET /uploads/{}", key(number)), &[], "UNSIGNED-PAYLOAD"), 0);
            wire.expect_answer(1024);
            println!("download: s3://uploads/{}", key(number));
        }
    };
    std::thread::scope(|scope| (0..CONNECTIONS).for_each(|first| drop(scope.spawn(move || send(first)))));

    std::fs::write("rate", format!("{:.0}", requests as f64 / start.elapsed().as_secs_f64())).unwrap();
    true
}

/// Each has a folder of its own, which is the most work for learning.
fn key(number: usize) -> String {
    format!(
        "data/{:03}/{:06}/a-file-with-a-name-of-the-usual-length.parquet",
        number % KEYS % 997,
        number % KEYS
    )
}

fn client(requests: usize, rate: u32) -> String {
    format!("'{}' {AS_CLIENT} {requests} {rate}", std::env::current_exe().unwrap().display())
}

pub fn in_the_builder(home: &Path) {
    servers::make_certificate(home);
    std::fs::write(home.join("reading.toml"), POLICY).unwrap();
    let store = servers::start_store(home);
    let endpoint = format!("https://{}", store.address);

    key_to_frame(home, &endpoint);
    beside_exec(home, &endpoint, "50,000 GETs, a line for each", &client(50_000, 0));
    beside_exec(
        home,
        &endpoint,
        "the same, and 100 MB of output",
        &format!("yes {} | head -c 100M & {}; wait", "x".repeat(79), client(50_000, 0)),
    );
    memory(home, &endpoint);
}

fn start_job(home: &Path, endpoint: &str, job: &str) -> Terminal {
    std::fs::write(home.join("job.sh"), job).unwrap();
    let mut builder = Terminal::open(home, &["edit", "reading.toml"], endpoint, SIZE);

    builder.reach("", |screen| screen.contains("╭ Policy"));
    builder.reach("!sh job.sh\r", |screen| screen.contains("Requests"));
    builder
}

fn quit(mut builder: Terminal) {
    builder.keyboard.write_all(b"q").unwrap();
    builder.wait_for_end();
}

fn key_to_frame(home: &Path, endpoint: &str) {
    let mut builder =
        start_job(home, endpoint, &format!("yes a flood of output & {}; kill $!", client(40_000, 2_000)));
    builder.reach("", |screen| screen.contains("allowed"));

    builder.measure_among_other_frames("key to frame, with requests and `yes`");
    builder.reach("", |screen| {
        assert!(screen.contains("running"), "the job ended before the keys did");
        true
    });

    builder.reach("", |screen| screen.contains("✓ done"));
    println!("  meanwhile, {} requests a second", std::fs::read_to_string(home.join("rate")).unwrap());
    quit(builder);
}

/// Both from the program's start to its end, with a terminal that reads at once and draws nothing.
fn beside_exec(home: &Path, endpoint: &str, name: &str, job: &str) {
    let [builder, exec] = race(
        ROUNDS,
        [
            &mut || {
                let mut builder = start_job(home, endpoint, job);
                builder.reach("", |screen| screen.contains("✓ done"));
                quit(builder);
            },
            &mut || {
                Terminal::open(
                    home,
                    &["exec", "reading.toml", "--gateway", "--", "sh", "job.sh"],
                    endpoint,
                    SIZE,
                )
                .wait_for_end()
            },
        ],
    );

    println!("  {name}: {builder:.2?}; exec --gateway {exec:.2?}: {:.2}x", builder.div_duration_f64(exec));
}

fn memory(home: &Path, endpoint: &str) {
    let mut builder = start_job(home, endpoint, &client(1_000_000, 0));
    builder.reach("", |screen| screen.contains("✓ done") && screen.contains("1000000 allowed"));

    let start = Instant::now();
    builder.reach("T", |screen| screen.contains("Tighten"));
    let (time, peak) = (start.elapsed(), peak_mebibytes(builder.child.process_id().unwrap()));
    println!("  1,000,000 requests over 100,000 keys, and T: {peak:.0} MiB. T took {time:.2?}");

    builder.reach("\x1b", |screen| screen.contains("run again"));
    quit(builder);
}

pub fn from_a_log(home: &Path) {
    std::fs::write(home.join("reading.toml"), POLICY).unwrap();
    let deep = |depth: usize| move |number: usize| format!("data/{number}/{}k", "d/".repeat(depth));

    learn(home, "10,000 keys, 120 folders deep", 10_000, deep(120));
    learn(home, "10,000 keys, 480 folders deep", 10_000, deep(480));
    learn(home, "1,000,000 keys", 1_000_000, deep(1));
    learn(home, "4,000,000 keys", 4_000_000, deep(1));
}

fn learn(home: &Path, name: &str, keys: usize, key: impl Fn(usize) -> String) {
    let mut log = BufWriter::new(std::fs::File::create(home.join("log")).unwrap());
    for number in 0..keys {
        writeln!(log, r#"{{"action":"GetObject","bucket":"uploads","key":"{}","status":200}}"#, key(number))
            .unwrap();
    }
    drop(log);

    let mut timed = Command::new("time");
    timed.args(["-f", "%e s, %M KiB", &binary(), "learn", "reading.toml", "--from", "log"]);
    let output =
        timed.current_dir(home).env_clear().envs(environment(home)).output().expect("GNU time is needed");

    assert!(output.status.success());
    println!("  {name}: {}", String::from_utf8_lossy(&output.stderr).lines().last().unwrap());
}
