//! The ledger with a full history, in which no two policies are the same.

use super::terminal::Terminal;
use super::{binary, environment, percentile};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ENTRIES: usize = 14_000;
const OPENINGS: usize = 21;
const HISTORY: &str = ".config/r2mint/history.jsonl";

fn fill_history(home: &Path) {
    let mut mint = Command::new(binary());
    mint.args(["mint", "policy.toml", "--var", "user=NUMBER", "--for", "person-NUMBER@example.com"]);
    assert!(mint.current_dir(home).env_clear().envs(environment(home)).output().unwrap().status.success());

    let line = std::fs::read_to_string(home.join(HISTORY)).unwrap();
    let fingerprint = &line.split_once(r#""fingerprint":""#).unwrap().1[..12];
    let numbered = |number: usize| {
        line.replace("NUMBER", &number.to_string()).replace(fingerprint, &format!("{number:012x}"))
    };

    std::fs::write(home.join(HISTORY), (0..ENTRIES).map(numbered).collect::<String>()).unwrap();
}

pub fn full(home: &Path) {
    fill_history(home);
    let mut builder = Terminal::open(home, &["edit"], "http://127.0.0.1:9", (120, 36));
    builder.reach("", |screen| screen.contains("╭ Policy"));

    let (mut openings, mut searches) = (Vec::new(), Vec::new());
    for _ in 0..OPENINGS {
        let start = Instant::now();
        builder.reach("H", |screen| screen.contains("14000 live"));
        openings.push(start.elapsed());

        let start = Instant::now();
        builder.reach("@", |screen| screen.contains("/ @"));
        searches.push(start.elapsed());
        builder.reach("\x1b", |screen| !screen.contains("Who holds what"));
    }
    println!(
        "  H, with 14,000 entries: median {:.2?}, slowest {:.2?}",
        percentile(openings.clone(), 50),
        percentile(openings, 100)
    );
    println!("  the first key of a search: median {:.2?}", percentile(searches, 50));

    builder.reach("Hperson-", |screen| screen.contains("/ person-"));
    builder.measure("further keys", &["9", "1", "\x7f", "\x7f"]);
    builder.measure("moving", &["\x1b[B"]);
    builder.child.kill().unwrap();
}
