//! Files as people save them, and the stated limits.

use crate::support::*;
use serde_json::{Value, json};

const POLICY: &str = "bucket = \"logs\"\nactions = [\"GetObject\"]\nprefixes = [\"café/\"]\nttl = \"5m\"\n";

/// The same text as editors, shells and chat programs hand it over.
fn as_people_save(text: &str) -> Vec<Vec<u8>> {
    let plain = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replacen('\n', "\r\n", 1).replacen("\"\n", "\"\r", 1),
        format!("```toml\n{text}\n```\n"),
        text.trim_end().to_owned(),
    ];
    plain
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16(text, false), utf16(&text.replace('\n', "\r\n"), true)])
        .collect()
}

fn granted(claims: &Value) -> Value {
    json!([
        claims["bucket"],
        claims["actions"],
        claims["paths"],
        claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap()
    ])
}

#[test]
fn every_way_of_saving_a_policy_gives_the_same_grant() {
    let sandbox = Sandbox::new();
    let expected = granted(&sandbox.pipe("mint -", POLICY).claims());
    let respelled = [
        "BUCKET = 'logs'\nActions = 'GETOBJECT'\nPrefixes = 'café/'\nTTL = 300",
        "bucket = 'logs'\nactions = ['GetObject']\nttlSeconds = 300\n[paths]\nprefixPaths = ['café/']\nobjectPaths = []",
    ];
    for bytes in as_people_save(POLICY).into_iter().chain(respelled.map(Into::into)) {
        sandbox.write("p.TOML", &bytes);
        assert_eq!(
            granted(&sandbox.run("mint p.TOML").claims()),
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn env_files_the_config_and_tokens_go_through_the_same_reader() {
    let sandbox = Sandbox::new().without_parent();
    let env = format!(
        "# keys\nexport R2_ACCOUNT_ID=\"{ACCOUNT_ID}\"\nR2_ACCESS_KEY_ID='{ACCESS_KEY_ID}' # id\nR2_SECRET_ACCESS_KEY={SECRET}  \n"
    );
    for bytes in as_people_save(&env) {
        sandbox.write("keys.env", bytes);
        assert_eq!(sandbox.run("mint example:drop-box --env-file keys.env").claims()["iss"], ACCESS_KEY_ID);
    }
    for bytes in as_people_save(&sandbox.run("mint example:drop-box --env-file keys.env").out) {
        sandbox.pipe("inspect --env-file keys.env", bytes).ok().prints("valid");
    }
    for bytes in as_people_save("version = 1\nHistory = false\n") {
        sandbox.write("config/config.toml", bytes);
        sandbox.run("history").ok().says("switched off");
    }
}

#[test]
fn a_slip_is_named_with_its_line() {
    let sandbox = Sandbox::new();
    for (third_line, cause) in [
        (&b"prefixes = [\"caf\xe9/\"]"[..], "legacy code page"),
        ("prefixes = [“a/”]".as_bytes(), "curly quotes"),
        ("ttl\u{a0}= 60".as_bytes(), "no-break space"),
        (b"ttl = 15m", "must be quoted"),
        (b"bucket = 'other'", "duplicate key"),
        (br#"prefixes = ["C:\Users"]"#, "unicode"),
        (br#"prefixes = ["a\d/"]"#, "missing escaped value"),
        (b"ttl: 60", "expected `=`"),
        (b"prefixs = ['a/']", "did you mean prefixes?"),
        (b"prefixes = []", "hold no path"),
        (b"[paths]", "hold no path"),
        (b"objects = ['']", "a path is empty"),
        (b"permission = 'object-read-only'", "two spellings"),
        (b"version = 2", "written by a newer r2mint"),
        (b"prefixes = ['${user']", "malformed variable"),
    ] {
        sandbox.write("p.toml", [b"bucket = 'logs'\nscope = 'object-read-only'\n", third_line].concat());
        sandbox.run("mint p.toml").refuses(cause).says("p.toml:3: ").says("fix: ");
    }
    for (content, cause) in [("", "empty"), ("{\"bucket\": \"logs\"}", "neither a scope nor actions")] {
        sandbox.write("p.toml", content);
        sandbox.run("mint p.toml").refuses(cause).says("p.toml");
    }
    sandbox.write("folder/x", "");
    sandbox.run("mint folder").refuses("a folder");
}

#[test]
fn a_bad_env_file_is_placed_without_showing_its_values() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "keys.env",
        format!(
            "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={API_TOKEN}"
        ),
    );
    sandbox
        .run("mint example:drop-box --env-file keys.env")
        .refuses("keys.env:3: the secret access key looks like an API token");
    sandbox.write("keys.env", "OTHER=1");
    sandbox.run("mint example:drop-box --env-file keys.env").refuses("sets no parent token");
}

#[test]
fn the_limits_are_refused_by_name() {
    let sandbox = Sandbox::new();
    for line in [
        "mint /dev/zero",
        "mint example:drop-box --env-file /dev/zero",
        "mint example:user-folder --each /dev/zero",
    ] {
        sandbox.run(line).refuses("1 MiB");
    }
    sandbox.shell("yes | r2mint mint -").refuses("1 MiB");
    sandbox.shell("yes | r2mint inspect").refuses("1 MiB");
    sandbox.run(&format!("mint example:user-folder --var user={}", "a".repeat(1018))).refuses("1,024 bytes");
    sandbox.run(&format!("mint example:user-folder --var user={}", "a".repeat(1017))).ok();
    let paths: Vec<String> = (0..40).map(|number| format!("{number:01000}")).collect();
    sandbox.pipe("mint -", format!("{POLICY}objects = {paths:?}")).refuses("64 KiB");
    sandbox.pipe("inspect", format!("and0L{}", "A".repeat(70_000))).refuses("64 KiB");
    sandbox.pipe("mint -", format!("a = {}", "[".repeat(100_000))).refuses("recursion depth");
    let deep = (0..200).fold(json!(1), |inner, _| json!([inner]));
    sandbox.pipe("inspect", token_with(&json!({ "a": deep }))).refuses("recursion limit");
}

#[test]
fn no_escape_sequence_reaches_the_terminal() {
    const ESCAPES: &str = "\x1b]0;x\x07\u{9b}2J\u{202e}";
    let sandbox = Sandbox::new();
    let file = format!("policies/{ESCAPES}.toml");
    let in_toml = r"\u001b]0;x\u0007\u009b2J\u202e";
    sandbox.write(&file, format!("bucket = 'logs'\nscope = 'object-read-only'\ndescription = \"{in_toml}\"\nprefixes = [\"{in_toml}\"]"));
    let minted = sandbox.run_words(&["mint", &file, "--accept=invisible-character,open-prefix"]).ok();
    let mut runs =
        ["list", "list --json", "check policies", "check policies --json", "history", "history --json"]
            .map(|line| sandbox.run(line))
            .to_vec();
    runs.extend(
        ["inspect", "inspect --json", "inspect --to-policy"].map(|line| sandbox.pipe(line, &minted.out)),
    );
    runs.extend(
        [
            &["can", &file, "GetObject", ESCAPES][..],
            &[ESCAPES],
            &["mint", ESCAPES],
            &["exec", "example:drop-box", "--", ESCAPES],
        ]
        .map(|words| sandbox.run_words(words)),
    );
    for ran in runs.into_iter().chain([minted]) {
        let all = ran.out + &ran.err;
        assert!(!all.is_empty() && !all.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{all:?}");
    }
    let mut builder = sandbox.in_terminal(BINARY, &["edit", &file]);
    builder.sees(r"\u{1b}]0;x");
    builder.press("5l").sees("bucket = ");
    builder.press("L").sees("Library");
    assert!(!builder.raw().contains("\x1b]0;") && !builder.raw().contains(['\x07', '\u{9b}', '\u{202e}']));
}

#[test]
#[cfg(target_os = "linux")]
fn every_input_past_a_limit_is_refused_within_300_mb() {
    let sandbox = Sandbox::new();
    for case in oversize::cases() {
        sandbox.write("input", &case.input);
        let ran = sandbox.shell(&format!("{}; {}", oversize::CAP, case.line));
        let is_refused = ran.code == Some(2) && ran.has_no_result() && ran.err.contains(case.cause);
        assert!(is_refused && ran.err.len() < 100_000, "{}: {:?} {:.2000}", case.what, ran.code, ran.err);
    }
}
