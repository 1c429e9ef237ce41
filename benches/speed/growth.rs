//! Time and memory at a size and at ten times that, and of refusing what is past a limit.

use super::processes::{command, rows};
use super::{ACCESS_KEY_ID, ACCOUNT_ID, POLICY, SECRET, binary, new_home, oversize, race};
use r2mint::credential::Parent;
use r2mint::policy::{Policy, Vars, compare};
use std::hint::black_box;
use std::path::Path;
use std::process::Stdio;
use std::time::{Instant, SystemTime};

struct Subject {
    what: &'static str,
    /// The usual size. Ten and a hundred times that are measured too.
    usual: usize,
    /// Writes the input, and returns r2mint's arguments. The file `input` is also standard input.
    prepare: fn(&Path, usize) -> &'static str,
}

const SUBJECTS: [Subject; 15] = [
    Subject {
        what: "check, paths",
        usual: 300,
        prepare: |home, count| write(home, paths(count), "check ./input"),
    },
    Subject {
        what: "can, paths",
        usual: 300,
        prepare: |home, count| write(home, paths(count), "can ./input PutObject customers/00000299/files/a"),
    },
    Subject { what: "--each, variables", usual: 60, prepare: variables },
    Subject {
        what: "--each, CSV rows",
        usual: 1_000,
        prepare: |home, count| write(home, rows(count), "mint policy.toml --each input"),
    },
    Subject { what: "--each, rows of a JSON array", usual: 1_000, prepare: json_array },
    Subject { what: "inspect, paths in the token", usual: 12, prepare: token },
    Subject { what: "--env-file, lines", usual: 200, prepare: key_file },
    Subject {
        what: "show, long paths beyond ASCII",
        usual: 30,
        prepare: |home, count| write(home, long_paths(count), "show ./input"),
    },
    Subject {
        what: "diff, the same",
        usual: 30,
        prepare: |home, count| write(home, long_paths(count), "diff ./input -"),
    },
    Subject {
        what: "signer, paths",
        usual: 12,
        prepare: |home, count| write(home, paths(count), "signer ./input --lang go"),
    },
    Subject {
        what: "presign, paths",
        usual: 300,
        prepare: |home, count| {
            write(home, paths(count), "presign ./input customers/00000299/files/a --method PUT")
        },
    },
    Subject {
        what: "exec, paths",
        usual: 12,
        prepare: |home, count| write(home, paths(count), "exec ./input -- true"),
    },
    Subject { what: "mint -o, lines of a .env", usual: 200, prepare: file_to_merge },
    Subject {
        what: "list --can, policies 20 folders deep",
        usual: 100,
        prepare: |home, count| deep_policies(home, count, "list --can write customers/"),
    },
    Subject {
        what: "diff of folders, the same",
        usual: 100,
        prepare: |home, count| deep_policies(home, count, "diff policies policies"),
    },
];

fn write(home: &Path, input: String, arguments: &'static str) -> &'static str {
    std::fs::write(home.join("input"), input).unwrap();
    arguments
}

fn policy(prefixes: impl Iterator<Item = String>) -> String {
    POLICY.replace("['users/${user}/']", &format!("{:?}", prefixes.collect::<Vec<_>>()))
}

fn paths(count: usize) -> String {
    policy((0..count).map(|number| format!("customers/{number:08}/files/")))
}

fn long_paths(count: usize) -> String {
    policy((0..count).map(|number| format!("{}/{number}/", "請求書-Übersicht".repeat(12))))
}

fn deep_policies(home: &Path, count: usize, arguments: &'static str) -> &'static str {
    for number in 0..count {
        let folder = home.join(format!("policies/{}/{}", number % 50, "team/".repeat(19)));
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(format!("{number}.toml")), paths(3)).unwrap();
    }
    write(home, String::new(), arguments)
}

fn settings(count: usize) -> String {
    (0..count).map(|number| format!("SETTING_{number}=\"value {number}\" # why\n")).collect()
}

fn file_to_merge(home: &Path, count: usize) -> &'static str {
    write(home, settings(count), "mint policy.toml --var user=42 --format dotenv -o input")
}

fn variables(home: &Path, count: usize) -> &'static str {
    std::fs::write(home.join("wide.toml"), policy((0..count).map(|number| format!("${{v{number}}}/"))))
        .unwrap();
    let header: Vec<String> = (0..count).map(|number| format!("v{number}")).collect();
    let row = vec!["a"; count].join(",") + "\n";
    write(home, format!("{}\n{}", header.join(","), row.repeat(10)), "mint wide.toml --each input")
}

fn json_array(home: &Path, count: usize) -> &'static str {
    let objects: Vec<String> = (0..count).map(|number| format!(r#"{{"user": {number}}}"#)).collect();
    write(home, format!("[{}]", objects.join(",")), "mint policy.toml --each input")
}

fn token(home: &Path, count: usize) -> &'static str {
    let grant = Policy::from_toml(&paths(count)).unwrap().fill(&Vars::new()).unwrap();
    let credential =
        Parent::new(ACCOUNT_ID, ACCESS_KEY_ID, SECRET).unwrap().mint(&grant, SystemTime::now()).unwrap();
    write(home, credential.session_token().to_owned(), "inspect")
}

fn key_file(home: &Path, count: usize) -> &'static str {
    let keys = format!(
        "S3_URL=https://{ACCOUNT_ID}.r2.cloudflarestorage.com\nS3_ACCESS_KEY_ID={ACCESS_KEY_ID}\nS3_SECRET_ACCESS_KEY={SECRET}\n"
    );
    write(home, settings(count) + &keys, "mint policy.toml --var user=42 --env-file input")
}

/// Peak memory in MiB, from GNU time.
fn peak_memory(home: &Path, line: &str) -> f64 {
    let mut timed = command(home, "time", &["--quiet", "--format=%M", "--output=peak", "sh", "-c", line]);
    timed.stderr(Stdio::null()).status().unwrap();
    std::fs::read_to_string(home.join("peak")).unwrap().trim().parse::<f64>().unwrap() / 1024.0
}

pub fn growth(_: &Path) {
    for Subject { what, usual, prepare } in SUBJECTS {
        println!("  {what}");
        for count in [usual, usual * 10, usual * 100] {
            // A home of its own, since `inspect` reads the history that earlier mints have filled.
            let own_home = new_home();
            let home = own_home.path();

            let arguments = prepare(home, count);
            let mut once = || {
                let mut r2mint = command(home, &binary(), &arguments.split(' ').collect::<Vec<_>>());
                r2mint.stdin(std::fs::File::open(home.join("input")).unwrap()).stderr(Stdio::null());
                // The larger policies fail their check, since their tokens would be too large.
                assert!(matches!(r2mint.status().unwrap().code(), Some(0 | 1)), "{what}");
            };

            let [time] = race(21, [&mut once]);
            let peak = peak_memory(home, &format!("exec '{}' {arguments} < input", binary()));
            println!("    {count}: {time:.1?}, {peak:.1} MiB");
        }
    }

    println!("  compare, paths on each side");
    for count in [100, 1_000, 10_000] {
        let [old, new] = [count, count + 1].map(|count| Policy::from_toml(&paths(count)).unwrap());
        let [time] = race(21, [&mut || drop(black_box(compare(&old, &new)))]);
        println!("    {count}: {time:.1?}");
    }
}

pub fn limits(home: &Path) {
    for case in oversize::cases() {
        std::fs::write(home.join("input"), &case.input).unwrap();
        let line = format!("r2mint() {{ '{}' \"$@\"; }}; {}; {}", binary(), oversize::CAP, case.line);

        let start = Instant::now();
        let ended = command(home, "sh", &["-c", &line]).output().unwrap();
        let time = start.elapsed();

        assert!(String::from_utf8_lossy(&ended.stderr).contains(case.cause), "{}", case.what);
        println!("  {}: {time:.1?}, {:.1} MiB", case.what, peak_memory(home, &line));
    }
}
