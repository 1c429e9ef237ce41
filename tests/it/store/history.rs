//! The record of past mints.

use crate::support::*;
use serde_json::json;

const FILE: &str = "config/history.db";

#[test]
fn a_mint_is_recorded_without_its_secrets() {
    let sandbox = Sandbox::new();
    let minted = sandbox.run("mint example:user-folder --var user=42 -f json").ok();
    let entry = &sandbox.run("history --json").json()[0];
    assert_eq!(entry["expiration"], minted.json()["expiration"]);
    assert_eq!(entry["fingerprint"], sandbox.pipe("inspect --json", &minted.out).json()["fingerprint"]);
    assert_eq!(
        (&entry["parentAccessKeyId"], &entry["prefixes"]),
        (&json!(ACCESS_KEY_ID), &json!(["users/42/"]))
    );
    sandbox.run("history --active").ok().prints("example:user-folder").prints("uploads/users/42/");
    let (stored, secret) =
        (sandbox.history_as_text(), minted.json()["secretAccessKey"].as_str().unwrap().to_owned());
    assert!(
        ![&SECRET[..12], &secret[..12], "and0L", "eyJ"].iter().any(|part| stored.contains(part)),
        "{stored}"
    );
    assert_eq!(sandbox.mode(FILE), 0o600);
}

#[test]
fn a_bulk_run_is_one_entry_and_30_writers_lose_none() {
    let sandbox = Sandbox::new();
    let writer = "for n in 1 2 3; do r2mint mint example:user-folder --var user=$i-$n; done";
    assert!(
        !sandbox
            .shell(&format!("for i in $(seq 30); do {writer} > /dev/null & done; wait"))
            .ok()
            .err
            .contains("history")
    );
    sandbox.pipe("mint example:user-folder --each -", "user\n1\n2\n3\n").ok();

    let counts = sandbox.history("", "count");
    assert_eq!((counts.len(), &counts[0]), (91, &json!(3)));
}

#[test]
fn a_credential_that_is_minted_again_stays_one_entry() {
    let sandbox = Sandbox::new();
    let minted = sandbox
        .shell("for i in $(seq 12); do r2mint mint example:drop-box -f credential-process; done")
        .ok()
        .out;

    let tokens = minted.lines().filter(|line| line.contains("SessionToken")).map(token_in);
    assert_eq!(
        sandbox.history("", "count"),
        vec![1; std::collections::HashSet::<&str>::from_iter(tokens).len()]
    );
}

/// A live entry for ana, and this many later ones, half of which have expired.
fn earlier_history(later: usize) -> String {
    let stored = std::fs::read_to_string(fixture("stored/holders-v1/history.jsonl")).unwrap();
    let anas = stored.lines().next().unwrap();
    let another = |number: usize| {
        let line = anas.replace("aaaaaaaaaaaa", &format!("{number:012x}")).replace("ana@", "job@");
        line.replace("4102444800", ["4102444800", "1798170900"][number % 2]) + "\n"
    };
    format!("{anas}\n{}", (0..later).map(another).collect::<String>())
}

#[test]
fn nothing_is_forgotten_until_it_is_pruned_and_nothing_live_even_then() {
    let sandbox = Sandbox::new();
    sandbox.write("config/history.jsonl", earlier_history(4_500) + "half a li");

    sandbox.run("history --for ana@").ok().prints("ana@example.com").says("not shown: 1 line");
    assert_eq!(sandbox.history("", "fingerprint").len(), 4_501);
    assert_eq!(sandbox.run("history").out.matches("FINGERPRINT").count(), 1);

    sandbox.run("history --prune 2020-01-01").ok().says("Forgot 0 mints");
    sandbox.run("history --prune 2999-01-01 --for job").refuses("cannot be used with");
    sandbox.run("history --prune 2999-01-01").ok().says("Forgot 2");
    assert_eq!(sandbox.history("", "active"), [true; 2_251]);
}

fn with_earlier_files() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["history.jsonl", "tokens.json"] {
        sandbox.write(
            &format!("config/{name}"),
            std::fs::read(fixture(&format!("stored/holders-v1/{name}"))).unwrap(),
        );
    }
    sandbox
}

#[track_caller]
fn assert_is_taken_in(sandbox: &Sandbox, case: &str) {
    assert_eq!(sandbox.history("--until 2026-12-26", "active"), [true, false, true], "{case}");
    assert_eq!(sandbox.register().matches("r2mint").count(), 4, "{case}");
    for name in ["history.jsonl", "tokens.json"] {
        let stored = std::fs::read_to_string(fixture(&format!("stored/holders-v1/{name}"))).unwrap();
        assert!(
            !sandbox.has(&format!("config/{name}"))
                && sandbox.read(&format!("config/{name}.imported")) == stored,
            "{case}"
        );
    }
}

#[test]
fn the_earlier_files_are_taken_in_once_by_many_processes_and_are_kept() {
    let sandbox = with_earlier_files();
    let ran = sandbox
        .shell("for i in $(seq 12); do r2mint mint example:drop-box --for h$i > /dev/null & done; wait");
    assert!(!ran.ok().err.contains("history"));
    assert_is_taken_in(&sandbox, "side by side");

    // An earlier release has run once more.
    sandbox.write("config/history.jsonl", earlier_history(1));
    assert_eq!(sandbox.history("", "for").len(), 12 + 3 + 1);
    assert!(sandbox.has("config/history.jsonl.imported.imported"));
}

#[test]
#[ignore = "needs strace"]
fn a_kill_or_a_full_disk_at_each_step_of_the_migration_loses_nothing() {
    let sandbox = with_earlier_files();
    sandbox.shell("strace -o trace r2mint history").ok();
    let trace = sandbox.read("trace");

    for call in ["pwrite64", "fsync", "unlink", "rename"] {
        let steps = trace.matches(&format!("\n{call}(")).count();
        assert!(steps > 0, "{call}");
        for (number, fault) in
            (1..=steps).flat_map(|number| [(number, "signal=KILL"), (number, "error=ENOSPC")])
        {
            let (sandbox, injection) =
                (with_earlier_files(), format!("-e inject={call}:{fault}:when={number}"));
            let ran = sandbox.shell(&format!("strace -o trace -e trace={call} {injection} r2mint history"));
            assert!(ran.code != Some(3) || ran.err.contains("space"), "{injection}: {ran:?}");
            assert_is_taken_in(&sandbox, &injection);
        }
    }
}

#[test]
fn what_cannot_be_read_is_named_and_left_alone_and_no_holder_gets_a_credential() {
    type Spoil = fn(&Sandbox);
    let cases: [(&str, Spoil); 5] = [
        ("is damaged", |sandbox| {
            sandbox.write(FILE, "not a database, but long enough to be asked for its header\n".repeat(9))
        }),
        ("from a newer r2mint", |sandbox| sandbox.sql("PRAGMA user_version = 99")),
        ("another program's", |sandbox| sandbox.sql("PRAGMA application_id = 7")),
        ("tokens.json: this record of tokens is damaged", |sandbox| {
            sandbox.write("config/tokens.json", "{\"version\":1,")
        }),
        ("is damaged", |sandbox| {
            sandbox.write(FILE, &std::fs::read(sandbox.home.join(FILE)).unwrap()[..9000])
        }),
    ];
    for (cause, spoil) in cases {
        let sandbox = Sandbox::new().managing_tokens();
        sandbox.run("mint example:drop-box --for ana").ok();
        spoil(&sandbox);
        let files = Sandbox::files_under(&sandbox.home);

        for line in [
            "history",
            "revoke ana --yes",
            "mint example:drop-box --for bo",
            "mint example:drop-box --revocable",
            "exec example:drop-box --for bo --gateway -- echo ran",
        ] {
            assert!(sandbox.run(line).says(cause).exits(2).has_no_result(), "{line}");
        }
        sandbox.run("mint example:drop-box").ok().says("this mint is not in the history").says(cause);
        assert!(Sandbox::files_under(&sandbox.home) == files && sandbox.calls("POST") == 0, "{cause}");
    }
}

#[test]
fn nothing_is_minted_while_it_is_unclear_whether_to_record() {
    Sandbox::new()
        .with("R2MINT_HISTORY", "disabled")
        .run("mint example:drop-box")
        .refuses("set it to off or on");

    let sandbox = Sandbox::new();
    sandbox.write("config/config.toml", "history = false\nclipbord_clear = false");
    sandbox.run("mint example:drop-box").refuses("config.toml:2");
    sandbox.run("history").refuses("config.toml:2");
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn it_can_be_switched_off() {
    let (by_variable, by_config) = (Sandbox::new().with("R2MINT_HISTORY", "off"), Sandbox::new());
    by_config.write("config/config.toml", "history = false");
    for sandbox in [by_variable, by_config] {
        sandbox.run("mint example:drop-box").ok();
        sandbox.run("mint example:drop-box --for ana").refuses("nothing would know who holds this");
        assert!(!sandbox.has(FILE));
    }
}

#[test]
fn a_failure_to_write_it_warns_and_does_not_stop_the_mint() {
    let sandbox = Sandbox::new();
    sandbox.write(&format!("{FILE}/in-the-way"), "");
    assert_eq!(
        sandbox.run("mint example:drop-box").says("warning: this mint is not in the history").claims()["bucket"],
        "uploads"
    );
}
