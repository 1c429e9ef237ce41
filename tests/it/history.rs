//! The record of past mints.

use crate::support::*;
use serde_json::json;

const FILE: &str = "config/history.jsonl";

#[test]
fn a_mint_is_recorded_without_its_secrets() {
    let sandbox = Sandbox::new();
    let minted = sandbox.run("mint user-folder --var user=42 -f json").ok();
    let entry = &sandbox.run("history --json").json()[0];
    assert_eq!(entry["expiration"], minted.json()["expiration"]);
    assert_eq!(entry["fingerprint"], sandbox.pipe("inspect --json", &minted.out).json()["fingerprint"]);
    assert_eq!(
        (&entry["parentAccessKeyId"], &entry["prefixes"]),
        (&json!(ACCESS_KEY_ID), &json!(["users/42/"]))
    );
    sandbox.run("history --active").ok().prints("user-folder").prints("uploads/users/42/");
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
    sandbox.shell("for i in $(seq 20); do r2mint mint drop-box > /dev/null & done; wait").ok();
    sandbox.pipe("mint user-folder --each -", "user\n1\n2\n3\n").ok();
    let entries = sandbox.run("history --json").json();
    assert_eq!((entries.as_array().unwrap().len(), &entries[0]["count"]), (21, &json!(3)));
}

#[test]
fn the_file_is_bounded_and_expired_entries_go_first() {
    let sandbox = Sandbox::new();
    sandbox.run("mint share-one-object").ok();
    let live = sandbox.read(FILE);
    let mut expired: serde_json::Value = serde_json::from_str(&live).unwrap();
    expired["expires"] = json!(1);
    sandbox
        .write(FILE, format!("{live}{{\"version\":2}}\n{}half a li", format!("{expired}\n").repeat(15_000)));
    sandbox.run("mint drop-box").ok();
    assert!(sandbox.read(FILE).len() <= 2 << 20 && sandbox.read(FILE).contains("{\"version\":2}"));
    let active = sandbox.run("history --active --json").says("newer r2mint").json();
    assert_eq!(
        active.as_array().unwrap().iter().map(|entry| &entry["name"]).collect::<Vec<_>>(),
        ["drop-box", "share-one-object"]
    );
}

#[test]
fn it_can_be_switched_off() {
    let (by_variable, by_config) = (Sandbox::new().with("R2MINT_HISTORY", "off"), Sandbox::new());
    by_config.write("config/config.toml", "history = false");
    for sandbox in [by_variable, by_config] {
        sandbox.run("mint drop-box").ok();
        assert!(!sandbox.has(FILE));
    }
}

#[test]
fn a_failure_to_write_it_warns_and_does_not_stop_the_mint() {
    let sandbox = Sandbox::new();
    sandbox.write(&format!("{FILE}/in-the-way"), "");
    assert_eq!(
        sandbox.run("mint drop-box").says("warning: this mint is not in the history").claims()["bucket"],
        "uploads"
    );
}
