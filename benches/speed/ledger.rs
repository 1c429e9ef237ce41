//! A history of 1,000,000 entries over 60 days. Each lasts a day, and no two policies are the same.

use super::mock::{Mock, Reply};
use super::processes::{command, runs};
use super::terminal::Terminal;
use super::{binary, percentile, race};
use serde_json::{Value, json};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const ENTRIES: i64 = 1_000_000;
const DAY: i64 = 86_400;
const OPENINGS: usize = 21;
const BARE_COMMIT: &str = "--commit-one-row";

/// The bare program that a recorded mint is measured against. `false` if this process is the benchmark itself.
pub fn act_as_bare_program() -> bool {
    if std::env::args().nth(1).as_deref() != Some(BARE_COMMIT) {
        return false;
    }
    let statements = "PRAGMA synchronous = EXTRA; CREATE TABLE IF NOT EXISTS t (c); INSERT INTO t VALUES (1)";
    rusqlite::Connection::open("bare.db").unwrap().execute_batch(statements).unwrap();
    true
}

fn r2mint(home: &Path, line: &str) -> Command {
    command(home, &binary(), &Vec::from_iter(line.split(' ')))
}

fn output_of(mut command: Command) -> Vec<u8> {
    command.stdout(Stdio::piped()).output().unwrap().stdout
}

fn fill_history(home: &Path) {
    let token = output_of(r2mint(home, "mint policy.toml --var user=NUMBER --for person-NUMBER@example.com"));
    std::fs::write(home.join("token"), token).unwrap();
    let mut entry =
        serde_json::from_slice::<Value>(&output_of(r2mint(home, "history --json"))).unwrap()[0].take();
    entry["endpoint"] = Value::Null;

    let (now, start) = (jiff::Timestamp::now().as_second(), Instant::now());
    let written = |seconds| json!(jiff::Timestamp::from_second(seconds).unwrap().to_string());
    let mut import = r2mint(home, "history --import -").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = BufWriter::new(import.stdin.take().unwrap());
    for number in 0..ENTRIES {
        let time = now - 60 * DAY * (ENTRIES - number) / ENTRIES;
        (entry["time"], entry["expiration"]) = (written(time), written(time + DAY));
        entry["fingerprint"] =
            json!(format!("{:012x}", number.wrapping_mul(0x9e37_79b9_7f4b) & 0xffff_ffff_ffff));
        let separator = if number == 0 { '[' } else { ',' };
        write!(input, "{separator}{}", entry.to_string().replace("NUMBER", &number.to_string())).unwrap();
    }
    write!(input, "]").unwrap();
    drop(input);
    assert!(import.wait().unwrap().success());

    let mebibytes = home.join(".config/r2mint/history.db").metadata().unwrap().len() >> 20;
    println!("  importing 1,000,000 entries: {:.0?}, and {mebibytes} MiB on disk", start.elapsed());
}

fn mint_beside_a_bare_commit(home: &Path, history: &str) {
    let mut users = 0..;
    // Each is another credential, so that each adds a row.
    let mut mint = || runs(r2mint(home, &format!("mint policy.toml --var user={}", users.next().unwrap())))();
    let mut bare = runs(command(home, std::env::current_exe().unwrap().to_str().unwrap(), &[BARE_COMMIT]));

    let [mint, bare] = race(301, [&mut mint, &mut bare]);
    println!(
        "  a recorded mint, {history}: {mint:.2?}, {:.2}x a bare commit of {bare:.2?}",
        mint.div_duration_f64(bare)
    );
}

fn find_entries(home: &Path) {
    let date = jiff::Timestamp::now().strftime("%a, %d %b %Y %H:%M:%S GMT").to_string();
    let r2 = Mock::start(move |_| Reply::s3_error(403, "SignatureDoesNotMatch").header("date", &date));
    let mut revoke = r2mint(home, "revoke person-500000@example.com");
    revoke.env("R2_ENDPOINT", &r2.url).stderr(Stdio::null());
    let mut inspect = || {
        let mut inspect = r2mint(home, "inspect");
        inspect.stdin(std::fs::File::open(home.join("token")).unwrap());
        runs(inspect)();
    };

    let [revoke, inspect] = race(51, [&mut runs(revoke), &mut inspect]);
    println!("  revoke HOLDER {revoke:.2?}, inspect {inspect:.2?}");

    let mut export = command(home, "time", &["-f", "%e s, %M KiB", &binary(), "history", "--json"]);
    print!("  history --json: {}", String::from_utf8_lossy(&export.output().unwrap().stderr));
}

fn search_in_the_builder(home: &Path) {
    let mut builder = Terminal::open(home, &["edit"], "http://127.0.0.1:9", (120, 36));
    builder.reach("", |screen| screen.contains("╭ Policy"));

    let mut openings = Vec::new();
    for _ in 0..OPENINGS {
        let start = Instant::now();
        builder.reach("H", |screen| screen.contains("+ live"));
        openings.push(start.elapsed());
        builder.reach("\x1b", |screen| !screen.contains("Who holds what"));
    }
    println!(
        "  H: median {:.2?}, slowest {:.2?}",
        percentile(openings.clone(), 50),
        percentile(openings, 100)
    );

    builder.reach("Hperson-", |screen| screen.contains("/ person-"));
    builder.measure("a key of a search", &["9", "1", "\x7f", "\x7f"]);
    builder.measure("moving", &["\x1b[B"]);

    let start = Instant::now();
    builder.reach("\x15users/17/", |screen| screen.contains("person-17@"));
    println!("  a path that only one of the oldest entries has: {:.2?}", start.elapsed());
    builder.child.kill().unwrap();
}

pub fn full(home: &Path) {
    mint_beside_a_bare_commit(super::new_home().path(), "with a new history");
    fill_history(home);
    find_entries(home);
    search_in_the_builder(home);
    mint_beside_a_bare_commit(home, "among 1,000,000");
}
