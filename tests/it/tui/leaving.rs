//! What leaves the builder belongs to the policy and the parent on its screen.

use crate::support::*;
use serde_json::json;

fn printed(builder: &mut Pty) -> String {
    assert_eq!(builder.exit_code(), 0);
    builder.raw().rsplit_once("\x1b[?1049l").unwrap().1.to_owned()
}

#[test]
fn quitting_prints_no_credential_for_anything_but_the_screen() {
    for (keys, reason) in [
        ("b ", "the policy changed"),
        ("3\rdeeper/", "the policy changed"),
        ("4\r1m", "the policy changed"),
        (":profiles\rdemo\r", "the parent changed"),
        (":route\r", "the route changed"),
    ] {
        let mut builder = Sandbox::new().builder("edit example:drop-box");
        builder.press("c\x10").sees("will be printed");
        if let Some(rest) = keys.strip_prefix('b') {
            builder.press("b").sees("[✓] inbox/");
            builder.press(rest);
        } else {
            builder.press(keys);
        }

        let printed = printed(builder.press("\x03"));
        assert!(printed.contains(reason) && !printed.contains("and0L"), "{keys:?}: {printed}");
    }
}

#[test]
fn an_expired_credential_is_neither_printed_nor_written() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box --ttl 2s");
    builder.press("c\x10").sees("nothing will be printed: the credential expired");
    assert!(!printed(builder.press("q").answer("discard")).contains("and0L"));

    sandbox.write("taken", "old");
    let mut builder = sandbox.builder("edit example:drop-box --ttl 2s");
    builder.enter("c").clipboard(1);
    builder.enter("c\x0ftaken").sees("○ expired");
    let first = sandbox.run("history --json").json()[0]["fingerprint"].clone();
    builder.answer("overwrite it").sees("Wrote taken");
    assert_ne!(sandbox.pipe("inspect --json", sandbox.read("taken")).json()["fingerprint"], first);
}

#[test]
fn the_countdown_cuts_no_warning_short_and_goes_with_its_policy() {
    let (sandbox, _api) = Sandbox::new().with_granting_api();
    let mut builder = sandbox.builder("edit example:drop-box --via api");
    builder.resize(80, 24).enter("c").sees("(OSC 52)");
    builder.sees("not checked");
    builder.press("2").sees(" left");
    builder.enter("Lsync").sees("Opened example sync-backup");
    assert!(!builder.screen().contains(" left"));
}

#[test]
fn esc_stops_the_apis_retries() {
    let api = Mock::start(|_| Reply::new(503, "{}"));
    let sandbox = Sandbox::new().with_api(&api);
    let mut builder = sandbox.builder("edit example:drop-box --via api");
    builder.enter("c");
    assert!(eventually(|| !api.received().is_empty()));
    builder.press(ESC).sees("Cancelled");
    let before = api.received().len();

    // A command that starts later and sits through every retry outlasts the builder's.
    let later = Mock::start(|_| Reply::new(503, "{}"));
    Sandbox::new().with_api(&later).run("mint example:drop-box --via api").exits(3);
    assert!(api.received().len() <= before + 1 && api.received().len() < later.received().len());
}

#[test]
fn the_history_shows_reach_marks_a_modified_policy_and_leaves_out_probes() {
    let sandbox = Sandbox::new();
    sandbox.run("verify example:drop-box").ok();
    sandbox.run("mint example:browse-folder --prefix video/").ok();

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.command("verify").sees("passed");
    builder.press(ESC).enter("c").enter("pmore/").enter("c").press("H").sees("drop-box (modified)");

    builder.sees("media/video/");

    let history = sandbox.run("history --json").json();
    let marks: Vec<_> = history.as_array().unwrap().iter().map(|entry| entry["modified"].clone()).collect();
    assert_eq!(marks, [json!(true), json!(false), json!(true)]);
}

#[test]
fn a_presigned_link_opens_one_object_and_no_more() {
    let sandbox = Sandbox::new();
    sandbox.r2.put("media/photos/a b.txt", b"hello").unwrap();
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.enter("clink").sees("Type the rest of the object's key");
    builder.enter("\x15video/x").sees("does not allow this GET");

    let url = builder.enter("\x15photos/a b.txt").clipboard(1);
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    assert_eq!(agent.get(&url).call().unwrap().body_mut().read_to_string().unwrap(), "hello");

    let claims = sandbox.pipe("inspect --json", &url).ok().json()["claims"].clone();
    assert_eq!(claims["actions"], json!(["GetObject"]));
    assert_eq!(claims["paths"], json!({ "prefixPaths": [], "objectPaths": ["photos/a b.txt"] }));

    // The link's credential is not the policy's, so a single value does not come from it.
    let token = builder.enter("csession").clipboard(2);
    assert_eq!(claims_in(&token)["scope"], "object-read-only");
}

#[test]
fn the_copy_dialog_offers_the_note() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    let note = builder.enter("cnote").clipboard(1);
    assert!(note.contains("aws s3 cp FILE s3://uploads/inbox/FILE"), "{note}");
    assert_eq!(claims_in(&note)["actions"], json!(["PutObject"]));
}
