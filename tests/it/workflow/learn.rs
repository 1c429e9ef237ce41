//! `r2mint learn`. What it learns from real clients is in `gateway::clients`.

use crate::support::*;
use serde_json::json;

#[test]
fn what_was_served_is_learnt_and_the_rest_is_reported() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("learn example:user-folder --var user=42 -o learnt.toml");
    assert_eq!(gate.status("GET /uploads/users/42/avatar.png", ""), 200);
    assert_eq!(gate.status("DELETE /uploads/users/420/avatar.png", ""), 403);
    assert_eq!(gate.status("PUT /uploads", ""), 403);

    let said = gate.close().ok().says("refused: DeleteObject uploads/users/420/avatar.png 403");
    said.says("a probe: CreateBucket").says("the policy is in learnt.toml");
    let claims = sandbox.run("mint learnt.toml").claims();
    assert_eq!(claims["actions"], json!(["GetObject"]));
    assert_eq!(claims["paths"], json!({ "prefixPaths": [], "objectPaths": ["users/42/avatar.png"] }));
    sandbox.run("check --strict learnt.toml").ok();
}

#[test]
fn the_old_text_of_the_output_file_goes_to_the_trash() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.md", "mine");
    let gate = sandbox.gate("learn example:user-folder --var user=42 -o notes.md --force");
    assert_eq!(gate.status("GET /uploads/users/42/avatar.png", ""), 200);

    gate.close().ok().says("its old text is in the trash");
    let trash = Sandbox::files_under(&sandbox.home.join("config/trash"));
    assert_eq!(trash.into_values().collect::<Vec<_>>(), [b"mine"]);
    sandbox.run("learn example:drop-box -o config/config.toml -- touch ran").refuses("r2mint's own");
    assert!(!sandbox.has("ran"));
}

#[test]
fn a_server_that_enforces_nothing_cannot_widen_the_result() {
    let mock = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("learn example:drop-box -o learnt.toml");
    for request in
        ["PUT /uploads/inbox/a", "PUT /uploads/outside/a", "GET /uploads/inbox/a", "PUT /uploads/inbox/b?acl"]
    {
        assert_eq!(gate.status(request, ""), 200);
    }

    gate.close().ok().says("none of R2's actions: PUT ?acl").says("incomplete");
    assert!(sandbox.read("learnt.toml").starts_with("# INCOMPLETE"));
    let claims = sandbox.run("mint learnt.toml").claims();
    assert_eq!(claims["actions"], json!(["PutObject"]));
    assert_eq!(claims["paths"], json!({ "prefixPaths": [], "objectPaths": ["inbox/a"] }));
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
        let gate = sandbox.gate("learn example:drop-box -o learnt.toml --force");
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
    let ran = sandbox
        .run("learn example:drop-box -- echo own words")
        .exits(1)
        .says("own words")
        .says("nothing was learnt");
    assert_eq!(ran.out, "");

    sandbox.run("learn example:drop-box -- no-such-program").exits(127);
    sandbox.write("mine.toml", "bucket = 'uploads'\nscope = 'object-read-only'");
    sandbox.run("learn mine.toml -o ./mine.toml -- echo ran").refuses("would replace the policy");
    sandbox.write(".env", format!("KEY={SECRET}"));
    sandbox.run("learn mine.toml -o .env -- echo ran").refuses("the parent's secret");
}

const LEDGER: &str = "bucket = 'backups'\nscope = 'object-read-write'\nprefixes = ['db/', 'data/']\n";

/// A log with a line for each `ACTION KEY`.
fn log_of<S: AsRef<str>>(requests: impl IntoIterator<Item = S>) -> String {
    let line = |request: S| {
        let (action, key) = request.as_ref().split_once(' ').unwrap();
        json!({ "action": action, "bucket": "backups", "key": key, "status": 200 }).to_string() + "\n"
    };

    requests.into_iter().map(line).collect()
}

fn with_ceiling(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ceiling.toml", text);
    sandbox
}

fn learn_by_gateway(sandbox: &Sandbox, flags: &str, requests: &[&str]) -> Ran {
    let gate = sandbox.gate(format!("learn ceiling.toml -o learnt.toml --force {flags}").trim_end());
    requests.iter().for_each(|request| assert!(gate.status(request, "") < 300, "{request}"));

    gate.close()
}

#[test]
fn a_date_is_named_and_can_become_a_variable_or_the_folder_above() {
    let sandbox = with_ceiling(LEDGER);
    let learn = |flags| {
        learn_by_gateway(&sandbox, flags, &["PUT /backups/db/2026-12-24/a", "PUT /backups/db/2026-12-24/b"])
            .ok()
    };

    learn("")
        .says(r#""db/2026-12-24/" holds a date"#)
        .says(r#""db/${day}/" or the folder above, "db/""#)
        .says("--varying");
    sandbox.run("can learnt.toml PutObject db/2026-12-25/a").exits(1);

    assert!(!learn("--varying variable").err.contains("holds a date"));
    sandbox.run("can learnt.toml PutObject db/2026-12-25/a --var day=2026-12-25").ok();

    learn("--varying folder");
    sandbox.run("can learnt.toml PutObject db/2026-12-25/a").ok();
    sandbox.run("can learnt.toml PutObject data/a").exits(1);
}

#[test]
fn a_variable_of_the_ceiling_can_stay_one() {
    let sandbox = with_ceiling(&LEDGER.replace("'db/'", "'db/${day}/'"));
    let learn = |flags| learn_by_gateway(&sandbox, flags, &["PUT /backups/db/monday/dump"]).ok();

    learn("--var day=monday").says("--varying variable keeps the variable");
    learn_by_gateway(&sandbox, "--var day=monday", &["PUT /backups/db/monday/2026-12-24.sql"])
        .says("keeps the variable")
        .says("holds a date");
    learn("--var day=monday --varying variable");
    assert_eq!(
        sandbox.run("mint learnt.toml --var day=friday").claims()["paths"]["objectPaths"],
        json!(["db/friday/dump"])
    );
}

#[test]
fn another_run_is_added_or_refused_before_it_starts() {
    let sandbox = with_ceiling(LEDGER);
    let (list, put) = ("GET /backups?list-type=2&prefix=db/", "PUT /backups/db/a");

    learn_by_gateway(&sandbox, "--add", &[list, put]).ok();
    let first = sandbox.read("learnt.toml") + "# mine\n";
    sandbox.write("learnt.toml", &first);

    learn_by_gateway(&sandbox, "--add", &[list]).ok().says("serves this run already");
    assert_eq!(sandbox.read("learnt.toml"), first);

    learn_by_gateway(&sandbox, "--add", &["DELETE /backups/data/x"])
        .ok()
        .says("also grants DeleteObject on data/x");
    let can = |request: &str| sandbox.run(&format!("can learnt.toml {request}")).code;
    assert_eq!(
        ["DeleteObject data/x", "DeleteObject db/a", "PutObject data/x"].map(can),
        [Some(0), Some(1), Some(1)]
    );
    assert!(sandbox.read("learnt.toml").contains("# mine"));
    sandbox.run("mint learnt.toml").refuses("r2mint exec");

    sandbox.run("learn ceiling.toml -o learnt.toml -- touch ran").refuses("give --add");
    assert!(!sandbox.has("ran"));
}

#[test]
fn nothing_runs_where_it_could_not_be_added() {
    let sandbox = with_ceiling(LEDGER);

    for (text, cause) in
        [("my notes", "learnt.toml"), (r#"{"bucket": "backups", "actions": ["GetObject"]}"#, "JSON")]
    {
        sandbox.write("learnt.toml", text);
        sandbox.run("learn ceiling.toml -o learnt.toml --add -- touch ran").refuses(cause);
        assert!(!sandbox.has("ran") && sandbox.read("learnt.toml") == text);
    }
    sandbox.run("learn ceiling.toml -o - --add -- touch ran").refuses("needs a file");
}

#[test]
fn a_log_teaches_what_the_run_itself_would_have_and_needs_no_parent() {
    let sandbox = with_ceiling(LEDGER);
    let requests = ["PUT /backups/db/a", "PUT /backups/db/b", "GET /backups?list-type=2&prefix=data/"];
    learn_by_gateway(&sandbox, "", &requests).ok();

    let gate = sandbox.gate("exec ceiling.toml --gateway --log requests.jsonl");
    requests.iter().for_each(|request| assert_eq!(gate.status(request, ""), 200));
    assert_eq!(gate.status("GET /backups/nightly/db-01.sql", ""), 403);
    gate.close().ok();

    let sandbox = sandbox.without_parent();
    let ran = sandbox.run("learn ceiling.toml --from requests.jsonl").ok().says("refused: GetObject");
    sandbox.run("learn ceiling.toml --from requests.jsonl --joined").ok().says("PutObject on data/");
    sandbox.pipe("diff learnt.toml -", &ran.out).ok().prints("same");
    sandbox
        .run("learn ceiling.toml --from requests.jsonl -o requests.jsonl")
        .refuses("would replace the log");
}

#[test]
fn a_log_is_held_to_the_ceiling_and_what_cannot_be_read_is_said() {
    let sandbox = with_ceiling(LEDGER);
    let good = log_of(["GetObject db/a"]);
    let learn = |log: &str| sandbox.pipe("learn ceiling.toml --from -", log);

    let foreign = log_of(["PutObject db/b"]).replace("backups", "media") + &log_of(["PutObject secrets/b"]);
    let ran = learn(&format!("\u{feff}{good}note: listening\r\n{foreign}")).ok().prints("INCOMPLETE");
    assert_eq!(sandbox.pipe("mint -", ran.out).claims()["actions"], json!(["GetObject"]));

    learn(&format!("{good}{}", &good[..30]))
        .ok()
        .says("1 line of standard input could not be read, first line 2")
        .prints("INCOMPLETE");
    let beside_a_remark =
        learn(&format!("{good}warning: R2 refuses the parent\n  fix: restart\nerror: it failed\n")).ok();
    assert!(!beside_a_remark.out.contains("INCOMPLETE"), "{}", beside_a_remark.out);
    learn("").exits(1).says("nothing was learnt");
    learn("a,b\n").refuses("no line of it tells of a request");
    sandbox.run("learn ceiling.toml --from /dev/zero").refuses("over the limit of 8 MiB");
    sandbox.run("learn - --from -").refuses("named twice");
}

#[test]
fn many_keys_under_an_open_prefix_give_that_prefix() {
    let sandbox = with_ceiling(&LEDGER.replace("data/", "logs/2026-"));
    let log = log_of((0..2_500).map(|number| format!("GetObject logs/2026-{number}")));

    let ran = sandbox.pipe("learn ceiling.toml --from -", log).ok();
    assert_eq!(sandbox.pipe("mint -", ran.out).claims()["paths"]["prefixPaths"], json!(["logs/2026-"]));
}

#[test]
fn a_log_that_powershell_saved_teaches_the_same() {
    let sandbox = with_ceiling(LEDGER);
    let log = log_of(["GetObject db/é", "PutObject db/b"]);
    let saved = utf16(&log.replace('\n', "\r\n"), false);

    let learnt = sandbox.pipe("learn ceiling.toml --from -", saved).ok().prints("db/é").out;
    assert_eq!(learnt, sandbox.pipe("learn ceiling.toml --from -", log).ok().out);
}
