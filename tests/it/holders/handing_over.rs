//! A rotation of a parent that others share.

use crate::stand_in::api::failure;
use crate::support::*;
use serde_json::json;
use std::time::{Duration, Instant};

fn works(sandbox: &Sandbox, flags: &str) -> bool {
    sandbox.status_of_download(&sandbox.run(&format!("mint example:browse-folder {flags}")).ok().out) == 200
}

fn rotate_with(sandbox: &Sandbox, command: &str) -> Ran {
    sandbox.run_words(&["rotate", "prod", "--yes", "--hand-over", command])
}

#[test]
fn the_old_parent_is_kept_until_the_next_rotation() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:drop-box --for ana").ok();

    let kept = sandbox.run("rotate prod --yes --keep-old --json").ok().json();
    assert_eq!((&kept["outcome"], &kept["ended"]), (&json!("kept"), &json!([])));
    assert!(works(&sandbox, "--profile prod") && works(&sandbox.colleague("ci"), "--env-file parent.env"));

    let finished = sandbox.run("rotate prod --yes --json").ok().json();
    assert_eq!(
        (&finished["accessKeyId"], &finished["ended"][0]["for"]),
        (&kept["accessKeyId"], &json!("ana"))
    );
    assert!(!sandbox.has_token(ACCESS_KEY_ID) && sandbox.calls("POST") == 1);
}

#[test]
fn a_command_gets_the_keys_on_standard_input_alone_and_must_succeed() {
    let sandbox = Sandbox::with_prod();
    sandbox.run_words(&["rotate", "prod", "--yes", "--hand-over", " "]).refuses("names no command");

    let failed =
        rotate_with(&sandbox, "env > variables; cat; exit 7").exits(3).says("hand-over command failed");
    let secret = sandbox.made_tokens()[0].secret.clone();
    assert!(![failed.out, failed.err, sandbox.read("variables")].concat().contains(&secret));
    sandbox.run("rotate prod --yes").refuses("has not succeeded");
    assert!(sandbox.has_token(ACCESS_KEY_ID) && works(&sandbox, "--profile prod"));

    rotate_with(&sandbox, "cat > ci.env").ok();
    assert!(works(&sandbox.colleague("ci"), "--env-file ci.env") && !sandbox.has_token(ACCESS_KEY_ID));
}

#[test]
fn a_command_in_a_shell_with_a_minted_credential_does_not_send_the_keys_under_that() {
    let sandbox = Sandbox::with_prod();
    let rotate = "r2mint rotate prod --yes --hand-over 'env > variables'";
    sandbox.shell(&format!("eval \"$(r2mint mint example:drop-box)\" && {rotate}")).ok();

    let variables = sandbox.read("variables");
    assert!(
        !variables.contains("AWS_SESSION_TOKEN") && !variables.contains("AWS_ENDPOINT_URL"),
        "{variables}"
    );
}

#[test]
fn a_secret_command_follows_the_hand_over_at_every_moment() {
    const STORE: &str = "sed -n s/R2_PARENT_SECRET_ACCESS_KEY=//p > vault";
    let sandbox = Sandbox::with_prod();
    sandbox.write("vault", SECRET);
    sandbox.run_words(&["login", "prod", "--env-file", "parent.env", "--secret-command", "cat vault"]).ok();

    rotate_with(&sandbox, "true").exits(2).says("does not give the new secret");
    assert!(works(&sandbox, "--profile prod"));
    rotate_with(&sandbox, &format!("{STORE}; kill -9 $PPID"));
    assert!(works(&sandbox, "--profile prod"));

    rotate_with(&sandbox, STORE).ok();
    assert!(works(&sandbox, "--profile prod") && !sandbox.has_token(ACCESS_KEY_ID));
    assert_eq!(sandbox.made_tokens().len(), 1);
}

#[test]
fn the_old_parent_of_a_rotation_that_was_cut_short_is_named_until_it_is_gone() {
    let sandbox = Sandbox::with_prod();
    sandbox.answer_api("DELETE", failure(403, 10_000, "No"));
    sandbox.run("rotate prod --yes").exits(3);
    sandbox.api().interceptor = None;

    let advice = format!("r2mint revoke {ACCESS_KEY_ID}");
    sandbox.run("logout prod").ok().says(&advice);
    sandbox.run("history").ok().says(&advice);

    let sandbox = sandbox.with("R2_ACCOUNT_ID", ACCOUNT_ID);
    sandbox.run(&format!("revoke {ACCESS_KEY_ID} --yes")).ok().says("\"Uploads and backups\"");
    assert!(!sandbox.has_token(ACCESS_KEY_ID) && !sandbox.run("history").err.contains("has not finished"));
}

#[test]
fn a_new_parent_that_r2_takes_only_now_and_then_does_not_end_the_old_one() {
    let sandbox = Sandbox::with_prod().with("R2MINT_TIMEOUT", "2s");
    let (api, mut requests) = (sandbox.r2.api.clone(), 0..);
    sandbox.r2.watch(move |_| {
        let delay = Duration::from_secs(if requests.next().unwrap() % 4 == 0 { 600 } else { 0 });
        api.lock().unwrap().tokens.iter_mut().skip(2).for_each(|new| new.known_from = Instant::now() + delay);
        true
    });

    sandbox.run("rotate prod --yes").exits(3).says("prod keeps its parent");
    assert!(sandbox.has_token(ACCESS_KEY_ID));
}
