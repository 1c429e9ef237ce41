//! Stored data when the real process is killed, or a step fails: the old state or the new one opens whole.

use crate::support::*;
use serde_json::Value;
use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::Instant;

const NEW_KEY_ID: &str = "22222222222222222222222222222222";
const NEW_SECRET: &str = "5ec2e7005ec2e7005ec2e7005ec2e7005ec2e7005ec2e7005ec2e7005ec2e700";

/// Each starts from the profiles `other` (the default) and `prod`, with their secrets in files.
const CHANGES: [&str; 6] = [
    "login prod --store file --env-file new-pair.env",
    "login prod --store file --env-file new-secret.env",
    "login prod --store file --env-file new-secret.env --default",
    "login fresh --store file --env-file new-pair.env",
    "login prod --secret-command ./vault --env-file new-pair.env",
    "logout prod",
];

fn keys(id: &str, secret: &str) -> String {
    format!("R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={id}\nR2_SECRET_ACCESS_KEY={secret}\n")
}

fn with_profiles() -> Sandbox {
    let sandbox = Sandbox::new().without_parent().with("R2MINT_HISTORY", "off");
    sandbox.write("old.env", keys(ACCESS_KEY_ID, SECRET));
    sandbox.write("new-pair.env", keys(NEW_KEY_ID, NEW_SECRET));
    sandbox.write("new-secret.env", keys(ACCESS_KEY_ID, NEW_SECRET));
    sandbox.write("vault", format!("#!/bin/sh\necho {NEW_SECRET}\n"));
    sandbox.set_mode("vault", 0o700);
    sandbox.run("login other --store file --env-file old.env").ok();
    sandbox.run("login prod --store file --env-file old.env").ok();
    sandbox.shell("cp -a config start").ok();
    sandbox
}

fn reset(sandbox: &Sandbox) {
    sandbox.shell("rm -r config && cp -a start config").ok();
}

/// What a user finds.
#[derive(Debug, PartialEq)]
struct Found {
    /// For each profile that mints: the key ID, and whether the old secret signs.
    signers: Vec<Option<(Value, bool)>>,
    profiles: Value,
    secret_files: BTreeMap<String, Vec<u8>>,
}

fn look(sandbox: &Sandbox) -> Found {
    let signer = |name| {
        let minted = sandbox.run(&format!("mint example:drop-box --profile {name}"));
        if minted.code != Some(0) {
            minted.refuses("no profile named");
            return None;
        }
        let claims = claims_in(&minted.out);
        Some((claims["iss"].clone(), token_with(&claims) == token_in(&minted.out)))
    };
    Found {
        signers: ["prod", "fresh"].map(signer).into(),
        profiles: sandbox.run("profiles --json").ok().json(),
        secret_files: Sandbox::files_under(&sandbox.home.join("config/secrets")),
    }
}

fn before_and_after(sandbox: &Sandbox, change: &str) -> [Found; 2] {
    reset(sandbox);
    let before = look(sandbox);
    sandbox.run(change).ok();
    let after = look(sandbox);
    assert_ne!(before, after);
    [before, after]
}

#[test]
fn a_login_that_cannot_write_the_config_leaves_the_old_pair() {
    let sandbox = with_profiles();
    let before = look(&sandbox);
    sandbox.set_mode("config/config.toml", 0o400);
    for change in [CHANGES[0], CHANGES[2], CHANGES[3], CHANGES[4], CHANGES[5]] {
        sandbox.run(change).exits(3).says("read-only");
        assert_eq!(look(&sandbox), before, "{change}");
    }
}

#[test]
fn a_login_that_cannot_write_the_secret_leaves_the_old_pair() {
    let sandbox = with_profiles();
    let before = look(&sandbox);
    sandbox.set_mode("config/secrets/prod", 0o400);
    sandbox.run(CHANGES[0]).exits(3).says("read-only");
    assert_eq!(look(&sandbox), before);
}

#[test]
fn a_kill_at_a_random_moment_leaves_the_old_state_or_the_new() {
    let sandbox = with_profiles();
    let mut seed: u32 = 0x5eed;
    for change in CHANGES {
        let states = before_and_after(&sandbox, change);
        reset(&sandbox);
        let start = Instant::now();
        sandbox.run(change).ok();
        let whole_run = start.elapsed();

        for _ in 0..12 {
            reset(&sandbox);
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let mut command = sandbox.command(BINARY, &change.split(' ').collect::<Vec<_>>());
            let mut child = command.stdin(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(whole_run * (seed >> 24) / 256);
            child.kill().unwrap();
            child.wait().unwrap();

            let found = look(&sandbox);
            assert!(states.contains(&found), "{change}: {found:?}");
        }
    }
}

/// Each system call that touches a file, from the first look at the config on, with its number among its kind.
fn steps_of(sandbox: &Sandbox, change: &str) -> Vec<(String, usize)> {
    reset(sandbox);
    sandbox.shell(&format!("strace -o trace -e trace=%file,read,write,fsync,flock r2mint {change}")).ok();

    let (mut counts, mut steps, mut has_begun) = (BTreeMap::new(), Vec::new(), false);
    for line in sandbox.read("trace").lines().filter(|line| line.starts_with(char::is_lowercase)) {
        let call = line.split('(').next().unwrap().to_owned();
        let count = counts.entry(call.clone()).or_insert(0);
        *count += 1;
        has_begun |= line.contains("config.toml");
        if has_begun {
            steps.push((call, *count));
        }
    }
    steps
}

#[test]
#[ignore = "needs strace"]
fn killing_or_failing_each_step_in_turn_leaves_the_old_state_or_the_new() {
    let sandbox = with_profiles();
    for change in CHANGES {
        let states = before_and_after(&sandbox, change);
        let mut seen = [false; 2];
        for (call, number) in steps_of(&sandbox, change) {
            for fault in ["signal=KILL", "error=EIO"] {
                reset(&sandbox);
                let injection = format!("-e trace={call} -e inject={call}:{fault}:when={number}");
                let ran = sandbox.shell(&format!("strace -o trace {injection} r2mint {change}"));

                let mut found = look(&sandbox);
                if ran.err.contains("is still stored") {
                    found.secret_files.remove("prod").unwrap();
                }
                let state = states.iter().position(|state| *state == found);
                let state = state.unwrap_or_else(|| panic!("{change} {injection}: {found:?} {ran:?}"));
                assert!(
                    ran.code != Some(0) || state == 1,
                    "{change} {injection}: a success that changed nothing"
                );
                assert!(!ran.err.contains("panicked"), "{ran:?}");
                seen[state] = true;
            }
        }
        assert_eq!(seen, [true; 2], "{change}");
    }
}

#[test]
#[ignore = "needs strace, gnome-keyring, dbus-run-session and secret-tool"]
fn a_kill_around_the_deciding_step_leaves_one_whole_pair_in_the_keychain() {
    // The journal is the first file to be replaced, and the config the second.
    for (step, is_old) in [("renameat:signal=KILL:when=2", true), ("fsync:signal=KILL:when=4", false)] {
        let sandbox = with_profiles();
        let script = format!(
            "echo made-up | gnome-keyring-daemon --unlock --components=secrets > /dev/null
            r2mint login prod --env-file old.env
            strace -o trace -e inject={step} r2mint login prod --env-file new-secret.env --default
            r2mint mint example:drop-box --profile prod > minted
            r2mint profiles > listed
            secret-tool search --all service r2mint > stored 2>&1"
        );
        run(sandbox.command("dbus-run-session", &["--", "sh", "-c", &script]), "").ok();

        let (minted, stored) = (sandbox.read("minted"), sandbox.read("stored"));
        assert!(sandbox.read("trace").contains("killed by SIGKILL"));
        assert_eq!(token_with(&claims_in(&minted)) == token_in(&minted), is_old);
        assert_eq!(sandbox.read("listed").contains("other (default)"), is_old);
        assert_eq!((stored.contains(SECRET), stored.contains(NEW_SECRET)), (is_old, !is_old), "{stored}");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_save_that_is_killed_leaves_the_old_policy_or_the_new() {
    let old = "# mine\nbucket = 'logs'\nscope = 'object-read-only'\nttl = '1h'\n";
    let new = old.replace("'1h'", "\"2h\"");
    // With no place for drafts, the save is the only write.
    for (call, number, expected) in
        [("fchmod", 1, old), ("fsync", 1, old), ("renameat", 1, old), ("fsync", 2, &new)]
    {
        let sandbox = Sandbox::new();
        sandbox.write("p.toml", old);
        sandbox.write("config/drafts", "");
        let injection = format!("inject={call}:signal=KILL:when={number}");
        let mut builder = sandbox.in_terminal(
            "strace",
            &["-o", "trace", "-e", &injection, BINARY, "edit", "p.toml", "--ttl", "2h"],
        );
        builder.sees("logs");
        builder.press("s").exit_code();

        assert!(sandbox.read("trace").contains("killed by SIGKILL"));
        assert_eq!(sandbox.read("p.toml"), expected, "{injection}");
    }
}

#[test]
fn a_reader_never_pairs_one_keys_id_with_anothers_secret() {
    let sandbox = with_profiles();
    let script = "for i in $(seq 15); do
            r2mint login prod --store file --env-file new-pair.env
            r2mint login prod --store file --env-file old.env
        done 2> /dev/null &
        for i in $(seq 60); do r2mint mint example:drop-box --profile prod | grep SESSION_TOKEN; done; wait";
    let minted = sandbox.shell(script).ok().prints("SESSION_TOKEN").out;
    for line in minted.lines() {
        let claims = claims_in(line);
        assert_eq!(token_with(&claims) == token_in(line), claims["iss"] == ACCESS_KEY_ID);
    }
}
