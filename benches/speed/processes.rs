//! Whole processes: one mint, a bulk run, and its memory.

use super::{ACCESS_KEY_ID, ACCOUNT_ID, SECRET, binary, environment, race};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const ROWS: usize = 200_000;

pub fn command(home: &Path, program: &str, arguments: &[&str]) -> Command {
    // Looked up once, so that no contender pays for searching the path.
    let path = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .map(|folder| folder.join(program))
        .find(|file| file.is_file());
    let mut command =
        Command::new(path.unwrap_or_else(|| panic!("the benchmark needs {program} on the path")));
    command.args(arguments).env_clear().envs(environment(home)).current_dir(home);
    command.stdin(Stdio::null()).stdout(Stdio::null());
    command
}

pub fn runs(mut command: Command) -> impl FnMut() {
    move || assert!(command.status().unwrap().success(), "{:?} failed", command.get_program())
}

fn node(home: &Path, signer: &str, rows: &[&str]) -> Command {
    let script = format!("{}/benches/speed/peers/{signer}.mjs", env!("CARGO_MANIFEST_DIR"));
    command(home, "node", &[&[script.as_str()], rows].concat())
}

pub fn rows(count: usize) -> String {
    std::iter::once("user\n".to_owned()).chain((0..count).map(|number| format!("{number}\n"))).collect()
}

pub fn one_mint(home: &Path) {
    let claims = serde_json::json!({
        "bucket": "uploads", "actions": ["HeadObject", "PutObject"], "paths": { "prefixPaths": ["users/42/"], "objectPaths": [] },
        "sub": ACCOUNT_ID, "iss": ACCESS_KEY_ID, "aud": format!("{ACCOUNT_ID}.r2.cloudflarestorage.com"),
    });
    let mut r2mint = runs(command(home, &binary(), &["mint", "policy.toml", "--var", "user=42"]));
    let mut jwt_cli =
        runs(command(home, "jwt", &["encode", "--secret", SECRET, "--exp=+15m", &claims.to_string()]));
    let mut without_exp = runs(command(home, "jwt", &["encode", "--secret", SECRET, &claims.to_string()]));
    let [ours, jwt, bare] = race(1001, [&mut r2mint, &mut jwt_cli, &mut without_exp]);

    println!("  r2mint mint, history on {ours:.2?}");
    println!("  jwt encode --exp=+15m {jwt:.2?}: {:.1}x", jwt.div_duration_f64(ours));
    println!("  jwt encode with no expiry {bare:.2?}: {:.1}x", bare.div_duration_f64(ours));
    // Ten of ours to one of Node's, so that both see the same minute of the machine.
    let [ten, jose] = race(51, [&mut || (0..10).for_each(|_| r2mint()), &mut runs(node(home, "jose", &[]))]);
    println!("  Node with jose {jose:.2?}: {:.1}x", jose.div_duration_f64(ten / 10));
}

pub fn bulk(home: &Path) {
    std::fs::write(home.join("rows.csv"), rows(ROWS)).unwrap();
    let mut r2mint = runs(command(home, &binary(), &["mint", "policy.toml", "--each", "rows.csv"]));
    let [ours, crypto] = race(7, [&mut r2mint, &mut runs(node(home, "crypto", &["rows.csv"]))]);
    let [jose] = race(1, [&mut runs(node(home, "jose", &["rows.csv"]))]);
    for (name, time) in
        [("r2mint mint --each", ours), ("Node with node:crypto", crypto), ("Node with jose", jose)]
    {
        println!(
            "  {name} {:.0} rows/s: {:.1}x",
            ROWS as f64 / time.as_secs_f64(),
            time.div_duration_f64(ours)
        );
    }
}

/// Peak resident memory in KiB, read while the process waits for more rows.
fn peak_memory(home: &Path, count: usize) -> f64 {
    let mut command = command(home, &binary(), &["mint", "policy.toml", "--each", "-"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let writer = std::thread::spawn(move || input.write_all(rows(count).as_bytes()).map(|()| input));
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(count).count(), count);
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(writer.join());
    child.wait().unwrap();
    status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

pub fn memory(home: &Path) {
    let [few, many] = [10_000, 1_000_000].map(|count| peak_memory(home, count));
    println!("  10,000 rows {few} KiB; 1,000,000 rows {many} KiB: {:.2}x", many / few);
}
