//! The record of past mints.

use crate::support::*;
use serde_json::json;

const FILE: &str = "config/history.jsonl";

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
        (sandbox.read(FILE), minted.json()["secretAccessKey"].as_str().unwrap().to_owned());
    assert!(
        ![&SECRET[..12], &secret[..12], "and0L", "eyJ"].iter().any(|part| stored.contains(part)),
        "{stored}"
    );
    assert_eq!(sandbox.mode(FILE), 0o600);
}

#[test]
fn a_bulk_run_is_one_entry_and_concurrent_writers_all_land() {
    let sandbox = Sandbox::new();
    sandbox.shell("for i in $(seq 20); do r2mint mint example:drop-box > /dev/null & done; wait").ok();
    sandbox.pipe("mint example:user-folder --each -", "user\n1\n2\n3\n").ok();
    let entries = sandbox.run("history --json").json();
    assert_eq!((entries.as_array().unwrap().len(), &entries[0]["count"]), (21, &json!(3)));
}

#[test]
fn the_file_is_bounded_and_expired_entries_go_first() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:share-one-object").ok();
    let live = sandbox.read(FILE);
    let mut expired: serde_json::Value = serde_json::from_str(&live).unwrap();
    expired["expires"] = json!(1);
    sandbox
        .write(FILE, format!("{live}{{\"version\":2}}\n{}half a li", format!("{expired}\n").repeat(15_000)));
    sandbox.run("mint example:drop-box").ok();
    assert!(sandbox.read(FILE).len() <= 2 << 20 && sandbox.read(FILE).contains("{\"version\":2}"));
    let active = sandbox.run("history --active --json").says("newer r2mint").json();
    assert_eq!(
        active.as_array().unwrap().iter().map(|entry| &entry["name"]).collect::<Vec<_>>(),
        ["example:drop-box", "example:share-one-object"]
    );
}

#[test]
fn a_live_credential_never_drops_out_unsaid() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:share-one-object").ok();
    let live = sandbox.read(FILE);
    let mut expected = 1;

    // The second round folds into the first one's entry, and starts past twice the cap.
    for lines in [15_000, 30_000] {
        sandbox.write(FILE, sandbox.read(FILE) + &live.repeat(lines));
        sandbox.run("mint example:share-one-object").ok().says("the history is full");
        expected += lines as u64 + 1;

        let listed = sandbox.run("history --active --json").says("(folded)").json();
        let entries = || listed.as_array().unwrap().iter();
        assert_eq!(entries().map(|entry| entry["count"].as_u64().unwrap()).sum::<u64>(), expected);
        assert_eq!(entries().filter(|entry| entry["folded"] == true).count(), 1);
        assert!(sandbox.read(FILE).len() < 4 << 20);
    }
}

#[test]
fn live_entries_stay_whole_while_expired_ones_can_make_room() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:share-one-object").ok();
    let live = sandbox.read(FILE);
    let mut expired: serde_json::Value = serde_json::from_str(&live).unwrap();
    expired["expires"] = json!(1);
    let lines = (5 << 19) / live.len();
    sandbox.write(FILE, live.repeat(lines) + &format!("{expired}\n").repeat(lines));

    assert!(!sandbox.run("mint example:drop-box").ok().err.contains("history"));
    assert_eq!(sandbox.run("history --json").json().as_array().unwrap().len(), lines + 1);
}

#[test]
fn a_file_past_the_limit_is_named_and_not_cut() {
    let sandbox = Sandbox::new();
    sandbox.write(FILE, "x\n".repeat(9 << 20));
    sandbox.run("mint example:drop-box").ok().says("16 MiB");
    sandbox.run("history").refuses("16 MiB");
    assert!(sandbox.read(FILE).len() > 18 << 20);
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
    assert!(!sandbox.has("config/history.jsonl"));
}

#[test]
fn it_can_be_switched_off() {
    let (by_variable, by_config) = (Sandbox::new().with("R2MINT_HISTORY", "off"), Sandbox::new());
    by_config.write("config/config.toml", "history = false");
    for sandbox in [by_variable, by_config] {
        sandbox.run("mint example:drop-box").ok();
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
