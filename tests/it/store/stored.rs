//! What users stored with a release opens, whole. The files under `tests/stored` are never edited.

use crate::support::*;
use serde_json::json;

#[test]
fn format_version_1_opens() {
    let (sandbox, api) = Sandbox::new().without_parent().with_granting_api();
    for (name, bytes) in Sandbox::files_under(fixture("stored/v1").as_ref()) {
        sandbox.write(&format!("config/{name}"), bytes);
    }
    sandbox.set_mode("config/secrets/file", 0o600);

    let history = sandbox.run("history --json").ok().json();
    assert_eq!(
        (&history[0]["count"], &history[1]["prefixes"], history.get(2)),
        (&json!(7), &json!(["inbox/"]), None)
    );
    assert!(history[0]["for"].is_null() && history[0]["how"].is_null());
    sandbox.run("profiles").ok().prints("file (default)").prints("keychain  eu");
    for (profile, token) in [("file", "made-up-stored-token"), ("command", "made-up-command-token")] {
        let line = format!("mint saved --var user=1 --profile {profile}");
        let minted = sandbox.run(&line).ok().out;
        assert_eq!(token_in(&minted), token_with(&claims_in(&minted)));
        assert_eq!(
            claims_in(&minted)["paths"],
            json!({ "prefixPaths": ["users/1/"], "objectPaths": ["shared/${literal}.json"] })
        );
        sandbox.run(&format!("{line} --via api")).ok();
        assert_eq!(api.received().pop().unwrap().headers["authorization"], format!("Bearer {token}"));
    }
    let mut builder = sandbox.start_screen();
    builder.sees("Unsaved work");
    builder.press(ENTER).sees("can download keys starting with red/ and the object a.txt");
}

#[test]
fn draft_version_2_opens() {
    let sandbox = Sandbox::new();
    for (name, bytes) in Sandbox::files_under(fixture("stored/v2").as_ref()) {
        sandbox.write(&format!("config/{name}"), bytes);
    }

    let mut builder = sandbox.builder("edit");
    builder.command("start").press(ENTER).sees("! whole bucket");
    let claims = claims_in(&builder.enter("c").clipboard(1));
    assert_eq!((&claims["bucket"], claims.get("paths")), (&json!("drafted"), None));
}

#[test]
fn a_version_1_draft_without_paths_is_the_whole_bucket_only_if_its_file_is() {
    let stored = std::fs::read_to_string(fixture("stored/v1/drafts/1790000000-0a0b0c0d.json")).unwrap();
    let mut draft: serde_json::Value = serde_json::from_str(&stored).unwrap();
    draft["work"]["paths"] = json!([]);

    let whole = "bucket = 'drafted'\nscope = 'object-read-only'";
    for (original, shown) in [(json!(null), "no path yet"), (json!(whole), "! whole bucket")] {
        let sandbox = Sandbox::new();
        draft["work"]["original"] = original;
        sandbox.write("config/drafts/1.json", draft.to_string());
        sandbox.builder("edit").command("start").press(ENTER).sees(shown);
    }
}

#[test]
fn commands_version_1_opens() {
    let sandbox = Sandbox::new();
    sandbox
        .write("config/commands.jsonl", std::fs::read(fixture("stored/commands-v1/commands.jsonl")).unwrap());

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("!").sees("./older.sh");
    builder.press("↓").sees("› aws s3 ls \"s3://media/été/\"");
}

#[test]
fn holders_tokens_and_safeguards_of_version_1_open() {
    let sandbox = Sandbox::new();
    for (name, bytes) in Sandbox::files_under(fixture("stored/holders-v1").as_ref()) {
        sandbox.write(&format!("config/{name}"), bytes);
    }

    assert_eq!(sandbox.history("", "how"), ["copied", "command", "file"]);
    assert_eq!(sandbox.history("--active", "for"), ["bo", "ana@example.com"]);
    assert_eq!(sandbox.history("--for ana", "ciRun"), ["https://ci.example/job/7/"]);
    sandbox.run("profiles").ok().prints("read-only, up to 1h").says("the rotation of prod has not finished");
}

#[test]
fn the_first_database_opens() {
    let sandbox = Sandbox::new();
    sandbox.write("config/history.db", std::fs::read(fixture("stored/history-v1/history.db")).unwrap());

    assert_eq!(sandbox.history("--active", "for"), ["bo", "ana@example.com"]);
    assert_eq!(sandbox.history("--for gone", "revoked"), ["2026-12-25T03:41:00Z"]);
    sandbox.run("history --bucket uploads --for ana").ok().prints("drop-box").says("has not finished");
}

#[test]
fn the_last_choice_the_trashs_origins_and_an_edited_draft_open() {
    let sandbox = Sandbox::new();
    for (name, bytes) in Sandbox::files_under(fixture("stored/builder-v1").as_ref()) {
        sandbox.write(&format!("config/{name}"), bytes);
    }

    let mut builder = sandbox.builder("edit");
    builder.command("start").press(ENTER).press("5l").sees("# from the editor");
    assert!(builder.enter("c").clipboard(1).starts_with("Temporary credentials"));
    builder.enter(":trash").sees("it was /srv/policies/old.toml");
}

#[test]
fn a_policy_and_a_draft_with_an_account_and_an_accept_open() {
    let sandbox = Sandbox::new();
    for (name, bytes) in Sandbox::files_under(fixture("stored/accept-v1").as_ref()) {
        sandbox.write(&format!("config/{name}"), bytes);
    }
    assert_eq!(sandbox.run("mint logs").claims()["paths"]["prefixPaths"], json!(["app"]));
    assert_eq!(sandbox.run("show logs --json").json()["account"], ACCOUNT_ID);

    let mut builder = sandbox.builder("edit");
    builder.command("start").press(ENTER).sees(r#"accept = ["open-prefix"]"#);
    builder.sees("account =");
}
