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
    let mut builder = sandbox.builder("");
    builder.sees("Unsaved work");
    builder.press("y").sees("can download keys starting with red/ and the object a.txt");
}
