//! A slip in a path or a value is an error wherever a credential or a signer would be made.

use crate::support::*;
use serde_json::json;

fn with_policy(lines: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", format!("bucket = 'uploads'\nscope = 'object-read-write'\n{lines}\n"));
    sandbox.write("rows.csv", "user\n42\n");
    sandbox
}

#[test]
fn no_command_mints_a_prefix_that_reaches_the_next_user_and_the_others_still_read_it() {
    let sandbox = with_policy("prefixes = ['users/${user}']");
    for line in [
        "mint p.toml --var user=42",
        "mint p.toml --each rows.csv",
        "exec p.toml --var user=42 -- touch ran",
        "exec example:drop-box --gateway --with p.toml --var user=42 -- touch ran",
        "serve p.toml --var user=42 --keys keys.env",
        "learn p.toml --var user=42 -- touch ran",
        "presign p.toml users/420/a --var user=42",
        "verify p.toml --var user=42",
        "signer p.toml --lang go",
        "signer p.toml --lang ts --var user=42",
        "mint p.toml --var user=42 --accept open-prefix",
    ] {
        sandbox.run(line).refuses("p.toml:3: ").says("[open-variable]").says("write \"users/${user}/\"");
    }
    assert!(!sandbox.has("ran") && !sandbox.has("config/history.db"));

    sandbox.run("show p.toml").ok().says("[open-variable]");
    sandbox.run("diff p.toml p.toml").ok();
    sandbox.run("can p.toml DeleteObject users/420/a --var user=42").ok().says("[open-variable]");
    assert_eq!(sandbox.run("check p.toml --json").exits(1).json()[0]["findings"][0]["name"], "open-variable");
}

#[test]
fn each_error_gives_the_line_that_accepts_it() {
    for (paths, name) in [
        ("prefixes = ['app']", "open-prefix"),
        ("prefixes = ['t/${a}-${b}/']", "shared-segment"),
        ("prefixes = ['${a}/', 'private/${a}/']", "overlapping-paths"),
        ("prefixes = ['https://files.example.com/home/']", "address"),
        ("prefixes = ['arn:aws:s3:::uploads/home/']", "address"),
        ("prefixes = ['photos/*']", "wildcard"),
        ("prefixes = ['users/{user}/']", "placeholder"),
        ("prefixes = ['./dist/']", "file-path"),
        ("objects = ['/a']", "leading-slash"),
        ("objects = ['a\\b']", "backslash"),
        ("objects = ['\"a\"']", "quoted"),
        ("prefixes = ['a/,b/']", "list"),
        ("objects = ['a ']", "outer-space"),
        ("objects = ['a\u{200b}']", "invisible-character"),
        ("objects = ['e\u{301}']", "not-nfc"),
    ] {
        let sandbox = with_policy(paths);
        let refusal = sandbox.run("signer p.toml --lang py").refuses(&format!("[{name}]")).err;
        sandbox.run("check p.toml").exits(1).prints("error: p.toml:3: ");
        assert_eq!(sandbox.run(&format!("signer p.toml --lang py --accept {name}")).ok().err, "");

        let line = refusal.split_once(" put ").unwrap().1.split_once(" in the policy").unwrap().0;
        let sandbox = with_policy(&format!("{paths}\n{}", line.rsplit("put ").next().unwrap()));
        sandbox.run("check --strict p.toml").ok();
    }
}

#[test]
fn the_line_keeps_what_is_accepted_already_and_is_in_the_files_notation() {
    let sandbox = with_policy("prefixes = ['app']\naccept = 'long-ttl'");
    sandbox.run("mint p.toml").refuses(r#"accept = ["open-prefix", "long-ttl"]"#);

    let json = r#"{"bucket": "uploads", "permission": "object-read-only", "prefixes": ["app"]}"#;
    sandbox.pipe("mint -", json).refuses(r#""accept": ["open-prefix"]"#);
    sandbox.pipe("mint -", json.replace('}', r#", "accept": ["open-prefix"]}"#)).ok();
}

#[test]
fn accept_silences_a_warning_and_does_not_outlive_the_paths_that_it_was_for() {
    let sandbox = with_policy("prefixes = ['app']\nttl = '2d'\naccept = ['open-prefix', 'long-ttl']");
    assert_eq!(sandbox.run("mint p.toml").ok().err, "");
    sandbox.run("mint p.toml --prefix users/42").refuses("[open-prefix]");
    assert_eq!(sandbox.run("mint p.toml --prefix users/42/").ok().err, "");
}

#[test]
fn a_secret_or_a_damaged_value_cannot_be_accepted() {
    let sandbox = with_policy("prefixes = ['users/${user}/']");
    for mark in ["cfat_", "cfut_", "cfk_", "cfoat_"] {
        let key = format!("{mark}{}", "Ab3".repeat(14));
        for flags in [format!("--prefix k/{key}/"), format!("--var user={key}")] {
            let ran = sandbox.run(&format!("mint p.toml {flags}")).refuses("[secret]");
            assert!(!ran.err.contains("Ab3Ab3") && !ran.err.contains("accept"), "{}", ran.err);
        }
    }

    for name in ["secret", "blank-value", "damaged-value"] {
        sandbox.run(&format!("mint p.toml --var user=1 --accept {name}")).refuses("cannot be accepted");
    }
    sandbox.run("mint p.toml --var user=1 --accept open-prefx").refuses("did you mean open-prefix");
    sandbox.run("mint p.toml --var user=e\u{301} --accept not-nfc").refuses("[damaged-value]");
}

#[test]
fn ordinary_paths_and_values_pass_in_silence() {
    let sandbox = with_policy("prefixes = ['dt=2026-01-01/${user}/', 'logs/2026-', 'u/${user}/v_']");
    for value in ["2.0", "12e34", "auth0|17", "josé", "007", "a@b.example", "a%40b", "CORP\\ann"] {
        assert_eq!(sandbox.run(&format!("mint p.toml --var user={value}")).ok().err, "", "{value}");
    }
}

#[test]
fn no_advice_opens_the_folder_above_a_name_that_went_missing() {
    let sandbox = Sandbox::new();
    for flag in
        ["--prefix=users//", "--prefix=users/ ", "--prefix=users/./", "--object=users/", "--prefix=users/ /"]
    {
        let ran = sandbox.run_words(&["show", "example:drop-box", flag]).ok();
        assert!(!ran.err.contains("write "), "{flag}: {}", ran.err);
    }
}

#[test]
fn what_records_a_real_grant_mints_again() {
    let sandbox = with_policy("prefixes = ['users/${user}']\naccept = ['open-variable']");
    let first = sandbox.run("mint p.toml --var user=42").ok().out;

    let policy = sandbox.pipe("inspect --to-policy", &first).ok().prints("accept = [\"open-prefix\"]").out;
    assert_eq!(sandbox.pipe("mint -", policy).claims()["paths"], claims_in(&first)["paths"]);
    sandbox.pipe("diff p.toml - --var user=42", &first).ok().prints("same");

    let fingerprint = sandbox.history("", "fingerprint").last().unwrap().as_str().unwrap().to_owned();
    assert_eq!(
        sandbox.run(&format!("mint --again {fingerprint}")).claims()["paths"],
        claims_in(&first)["paths"]
    );

    sandbox.write("all.toml", "bucket = 'uploads'\nscope = 'object-read-write'");
    let log = [("ListObjectsV2", "app"), ("GetObject", "a*b"), ("PutObject", "db/2026-12-24")].map(
        |(action, key)| {
            json!({ "action": action, "bucket": "uploads", "key": key, "status": 200 }).to_string()
        },
    );
    for flags in ["", "--varying variable"] {
        let learnt = sandbox.pipe(&format!("learn all.toml --from - {flags}"), log.join("\n")).ok().out;
        sandbox.pipe("check -", learnt).ok();
    }
}

#[test]
fn diff_shows_a_new_accept_and_fails_if_it_lifts_an_error() {
    let sandbox = with_policy("prefixes = ['app']\nttl = '2d'");
    let old = sandbox.read("p.toml");

    let lifted = format!("{old}accept = ['open-prefix']");
    sandbox.pipe("diff p.toml -", &lifted).exits(1).prints("wider").prints("+ accepts open-prefix");
    assert_eq!(sandbox.pipe("diff p.toml - --json", &lifted).json()["accepts"], json!(["open-prefix"]));
    sandbox.pipe("diff p.toml -", format!("{old}accept = ['long-ttl']")).ok().prints("+ accepts long-ttl");
}

#[test]
fn a_policy_that_names_its_account_refuses_a_parent_of_another() {
    let other = with_policy(&format!("prefixes = ['u/${{user}}/']\naccount = '{}'", "1".repeat(32)));
    let (other, api) = other.with_granting_api();
    for line in [
        "mint p.toml --var user=1",
        "mint p.toml --var user=1 --via api",
        "mint p.toml --var user=1 --revocable",
        "mint p.toml --each rows.csv",
        "exec p.toml --var user=1 --gateway -- true",
        "presign p.toml u/1/a --var user=1",
    ] {
        other.run(line).refuses("the policy is for the account 1111");
    }
    assert!(api.received().is_empty());
    other.run("mint p.toml --var user=1 --demo").ok();

    let own = with_policy(&format!("prefixes = ['a/']\naccount = '{}'", ACCOUNT_ID.to_uppercase()));
    own.pipe("diff p.toml -", own.run("mint p.toml").ok().out).ok().prints("same");
    own.pipe("diff p.toml -", with_policy("prefixes = ['a/']").read("p.toml")).exits(1).prints("any account");
    with_policy("account = 'prod'").run("mint p.toml").refuses("p.toml:3: the account is not 32 hex");
}
