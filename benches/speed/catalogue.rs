//! The start screen, the library and `check --never`, with many saved policies.

use super::processes::command;
use super::terminal::Terminal;
use super::{binary, new_home, percentile, race};
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

const POLICIES: usize = 1_000;
const STARTS: usize = 21;
const NO_SERVER: &str = "http://127.0.0.1:9";

/// Each has a variable that the question below fits, so the evaluator has to judge them all.
fn save_policies(home: &Path, count: usize) {
    std::fs::create_dir(home.join("policies")).unwrap();

    for number in 0..count {
        let paths = format!("['users/${{user}}/', 'teams/{number}/', 'shared/']");
        let policy = format!(
            "bucket = 'files-{}'\nscope = 'object-read-write'\nprefixes = {paths}\nttl = {}",
            number % 7,
            60 + number
        );
        std::fs::write(home.join(format!("policies/team-{number:04}.toml")), policy).unwrap();
    }
}

/// The median time from the start of the process until the screen has these words.
fn time_until(words: &str, home: &Path) -> Duration {
    let once = |_| {
        let start = Instant::now();
        let mut builder = Terminal::open(home, &[], NO_SERVER, (120, 36));
        builder.reach("", |screen| screen.contains(words));
        let time = start.elapsed();

        builder.child.kill().unwrap();
        time
    };
    percentile((0..STARTS).map(once).collect(), 50)
}

pub fn with_many_policies(home: &Path) {
    println!("  start to first frame, no policy: {:.2?}", time_until("Start from a task", home));
    save_policies(home, POLICIES);
    println!("  start to first frame, 1,000 policies: {:.2?}", time_until("Start from a task", home));
    println!("  start until they are listed: {:.2?}", time_until("All 1000 policies", home));

    for size in [(120, 36), (200, 50)] {
        println!("  at {}x{}", size.0, size.1);
        at_size(home, size);
    }
}

fn at_size(home: &Path, size: (u16, u16)) {
    let mut builder = Terminal::open(home, &[], NO_SERVER, size);
    builder.reach("", |screen| screen.contains("All 1000 policies"));
    builder.measure_with_pause("opening and closing", &["L", "\x1b[27u"], 80, Duration::from_millis(100));

    let typing = ["9", "1", "\x7f", "\x7f"];
    builder.reach("L", |screen| screen.contains("NAME"));
    builder.measure("moving", &["\x1b[B"]);
    builder.measure("sorting", &["\x14"]);

    builder.reach("\x1bLteam-0", |screen| screen.contains("/ team-0"));
    builder.measure("searching", &typing);
    builder.reach("\tusers/4", |screen| screen.contains("/ users/4"));
    builder.measure("asking who can delete, where all might", &typing);
    builder.reach("/a", |screen| screen.contains("1000 of"));
    builder.measure("asking who can delete, where all can", &typing);

    builder.child.kill().unwrap();
}

/// The whole process, where it proves that none can and where it has to name each policy.
pub fn never(_: &Path) {
    for count in [POLICIES, POLICIES * 10] {
        let home = new_home();
        save_policies(home.path(), count);

        let check = |folder: &'static str, code: i32| {
            let mut r2mint =
                command(home.path(), &binary(), &["check", "policies", "--never", "write", folder]);
            r2mint.stderr(Stdio::null());
            move || assert_eq!(r2mint.status().unwrap().code(), Some(code), "{folder}")
        };
        let [none, all] = race(STARTS, [&mut check("restic/", 0), &mut check("users/", 1)]);
        println!("  {count} policies: {none:.1?} where none can, {all:.1?} where all can");
    }
}
