//! `r2mint learn`. What it learns from real clients is in `gateway::clients`.

use crate::support::*;

#[test]
fn what_was_served_is_learnt_and_the_rest_is_reported() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("learn user-folder --var user=42 -o learnt.toml");
    assert_eq!(gate.status("GET /uploads/users/42/avatar.png", ""), 200);
    assert_eq!(gate.status("DELETE /uploads/users/420/avatar.png", ""), 403);
    assert_eq!(gate.status("PUT /uploads", ""), 403);

    let said = gate.close().ok().says("refused: DeleteObject uploads/users/420/avatar.png 403");
    said.says("a probe: CreateBucket").says("the policy is in learnt.toml");
    let claims = sandbox.run("mint learnt.toml").claims();
    assert_eq!(claims["actions"], serde_json::json!(["GetObject"]));
    assert_eq!(
        claims["paths"],
        serde_json::json!({ "prefixPaths": [], "objectPaths": ["users/42/avatar.png"] })
    );
    sandbox.run("check --strict learnt.toml").ok();
}

#[test]
fn the_old_text_of_the_output_file_goes_to_the_trash() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.md", "mine");
    let gate = sandbox.gate("learn user-folder --var user=42 -o notes.md");
    assert_eq!(gate.status("GET /uploads/users/42/avatar.png", ""), 200);

    gate.close().ok().says("its old text is in the trash");
    let trash = Sandbox::files_under(&sandbox.home.join("config/trash"));
    assert_eq!(trash.into_values().collect::<Vec<_>>(), [b"mine"]);
    sandbox.run("learn drop-box -o config/config.toml -- touch ran").refuses("r2mint's own");
    assert!(!sandbox.has("ran"));
}

#[test]
fn a_server_that_enforces_nothing_cannot_widen_the_result() {
    let mock = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("learn drop-box -o learnt.toml");
    for request in
        ["PUT /uploads/inbox/a", "PUT /uploads/outside/a", "GET /uploads/inbox/a", "PUT /uploads/inbox/b?acl"]
    {
        assert_eq!(gate.status(request, ""), 200);
    }

    gate.close().ok().says("none of R2's actions: PUT ?acl").says("incomplete");
    assert!(sandbox.read("learnt.toml").starts_with("# INCOMPLETE"));
    let claims = sandbox.run("mint learnt.toml").claims();
    assert_eq!(claims["actions"], serde_json::json!(["PutObject"]));
    assert_eq!(claims["paths"], serde_json::json!({ "prefixPaths": [], "objectPaths": ["inbox/a"] }));
}

#[test]
fn a_failed_command_keeps_its_code_and_replaces_no_policy() {
    // Its `cat` is the last thing that the command runs.
    let sandbox = Sandbox::new();
    sandbox.write("bin/cat", "#!/bin/sh\nread end\nexit 7");
    sandbox.set_mode("bin/cat", 0o755);
    let path = format!("{}/bin:{}", sandbox.home.display(), sandbox.variables["PATH"]);
    let sandbox = sandbox.with("PATH", &path);
    let learn = || {
        let gate = sandbox.gate("learn drop-box -o learnt.toml");
        assert_eq!(gate.status("PUT /uploads/inbox/a", "a"), 200);
        gate.close().exits(7).says("the command failed")
    };

    learn();
    assert!(sandbox.read("learnt.toml").starts_with("# INCOMPLETE: the command failed"));
    sandbox.write("learnt.toml", "mine");
    learn().says("is left as it was").says("\"inbox/a\"");
    assert_eq!(sandbox.read("learnt.toml"), "mine");
}

#[test]
fn standard_output_holds_a_policy_or_nothing() {
    let sandbox = Sandbox::new();
    let ran =
        sandbox.run("learn drop-box -- echo own words").exits(1).says("own words").says("nothing was learnt");
    assert_eq!(ran.out, "");

    sandbox.run("learn drop-box -- no-such-program").exits(127);
    sandbox.write("mine.toml", "bucket = 'uploads'\nscope = 'object-read-only'");
    sandbox.run("learn mine.toml -o ./mine.toml -- echo ran").refuses("would replace the policy");
    sandbox.write(".env", format!("KEY={SECRET}"));
    sandbox.run("learn mine.toml -o .env -- echo ran").refuses("the parent's secret");
}
