//! `r2mint rotate`.

use super::{OTHER_VALUE, USERS_VALUE};
use crate::stand_in::api::failure;
use crate::stand_in::api::tokens::{ACCOUNT_TOKENS, ADMIN_WRITE, ITEM_READ, ITEM_WRITE, USER_TOKENS, policy};
use crate::support::*;
use serde_json::json;
use std::time::Duration;

const ROTATE: &str = "rotate prod --yes";

fn works(sandbox: &Sandbox, profile: &str) -> bool {
    sandbox
        .status_of_download(&sandbox.run(&format!("mint example:browse-folder --profile {profile}")).ok().out)
        == 200
}

#[test]
fn the_new_parent_has_the_same_rights_and_is_taken_before_the_old_one_goes() {
    let sandbox = Sandbox::with_prod();
    sandbox.change_token(
        ACCESS_KEY_ID,
        "policies",
        json!([policy(ITEM_READ, Some("media")), policy(ITEM_WRITE, Some("uploads"))]),
    );
    sandbox.change_token(ACCESS_KEY_ID, "condition", json!({ "request_ip": { "in": ["192.0.2.0/24"] } }));
    sandbox.change_token(ACCESS_KEY_ID, "expires_on", json!("2999-01-01T00:00:00Z"));
    sandbox.api().delay = Duration::from_secs(1);
    let old = sandbox.api().tokens[0].details.clone();

    let ran = sandbox.run(ROTATE).ok().says("\"Uploads and backups\"").says("Item Read on media");
    let new = sandbox.made_tokens().pop().unwrap();
    assert!(["policies", "condition", "expires_on"].iter().all(|member| new.details[member] == old[member]));
    assert!(!ran.err.contains(&new.secret) && !ran.err.contains("cfat_"));

    let seen: Vec<_> =
        sandbox.r2.take_requests().into_iter().map(|seen| (seen.method, seen.path, seen.status)).collect();
    let last = |method: &str, path: &str, status| {
        seen.iter().rposition(|one| one.0 == method && one.1.ends_with(path) && one.2 == status).unwrap()
    };
    assert!(
        last("GET", "/media", 401) < last("GET", "/media", 200)
            && last("GET", "/media", 200) < last("DELETE", ACCESS_KEY_ID, 200)
    );
    assert!(works(&sandbox, "prod"));

    sandbox.run(ROTATE).ok();
    assert_eq!(
        sandbox.made_tokens().iter().map(|token| token.name().matches("r2mint").count()).collect::<Vec<_>>(),
        [1]
    );
    sandbox.run("mint example:drop-box --env-file parent.env").refuses("was deleted");
    sandbox.pipe("mint example:user-folder --env-file parent.env --each -", "user\n1").refuses("was deleted");
}

#[test]
fn what_has_ended_is_listed_with_the_commands_that_mint_it_again() {
    let sandbox = Sandbox::with_prod();
    let plain = sandbox.run_words(&["mint", "example:browse-folder", "--for", "ana; touch oops"]).ok().out;
    let revocable = sandbox.run("mint example:browse-folder --for bo --revocable").ok().out;
    sandbox.pipe("mint example:user-folder --each -", "user\n1\n2\n").ok();

    let offers = sandbox.run(ROTATE).ok().says("3 recorded credentials").prints("--each ROWS").out;
    assert_eq!([&plain, &revocable].map(|minted| sandbox.status_of_download(minted)), [401, 200]);
    assert_eq!(sandbox.history("--active", "for"), ["bo"]);

    assert_eq!(sandbox.status_of_download(&sandbox.shell(&offers).ok().out), 200);
    assert_eq!(sandbox.history("--active", "for"), ["ana; touch oops", "bo"]);
    assert!(!sandbox.has("oops"));
}

#[test]
fn every_profile_of_that_parent_gets_the_new_one_and_keeps_its_settings() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("login reader --env-file parent.env --store file").ok();
    sandbox.write("config/config.toml", sandbox.read("config/config.toml") + "read_only = true # mine\n");
    let before = sandbox.read("config/config.toml");

    sandbox.run(ROTATE).ok().says("prod and reader");
    assert!(works(&sandbox, "prod") && works(&sandbox, "reader"));
    assert_eq!(
        sandbox.read("config/config.toml"),
        before.replace(ACCESS_KEY_ID, &sandbox.made_tokens()[0].id)
    );
}

#[test]
fn a_parent_that_is_an_api_token_or_not_yet_valid_is_refused_while_planning() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.add_token(OTHER_VALUE, false, &[policy(ADMIN_WRITE, None), policy(ACCOUNT_TOKENS, None)]);
    sandbox.pipe("login prod --store file", format!("{OTHER_VALUE}\n{OTHER_VALUE}")).ok();
    sandbox.run(ROTATE).refuses("makes no such token").says("By hand");
    assert_eq!(sandbox.calls("POST"), 0);

    let sandbox = Sandbox::new().without_parent().managing_tokens();
    let id = sandbox.add_token(OTHER_VALUE, false, &[policy(ADMIN_WRITE, None)]);
    sandbox.pipe("login prod --store file", OTHER_VALUE).ok();
    sandbox
        .pipe("login ci --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n{OTHER_VALUE}"))
        .ok();
    sandbox.run(ROTATE).refuses("also the API token of ci");

    sandbox.change_token(&id, "not_before", json!("2999-01-01T00:00:00Z"));
    sandbox.run(ROTATE).refuses("is not valid yet");
    assert_eq!(sandbox.calls("POST"), 0);
}

#[test]
fn an_api_token_from_a_command_or_the_environment_is_not_stored() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
    sandbox.write("vault", API_TOKEN);
    sandbox
        .run_words(&[
            "login",
            "prod",
            "--env-file",
            "parent.env",
            "--store",
            "file",
            "--api-token-command",
            "cat vault",
        ])
        .ok();

    for sandbox in [sandbox, Sandbox::with_prod()] {
        sandbox.run(ROTATE).ok();
        assert_eq!(sandbox.read("config/secrets/prod"), sandbox.made_tokens()[0].secret);
    }
}

#[test]
fn a_users_token_is_rotated_by_that_user_and_otherwise_named_as_the_cause() {
    let sandbox = Sandbox::new().without_parent().managing_tokens();
    let id = sandbox.add_token(OTHER_VALUE, true, &[policy(ADMIN_WRITE, None)]);
    sandbox.add_token(USERS_VALUE, true, &[policy(USER_TOKENS, None)]);
    sandbox.pipe("login prod --store file", OTHER_VALUE).ok();

    sandbox.run(ROTATE).refuses("it is a user's token").says("By hand");
    let sandbox = sandbox.with("CLOUDFLARE_API_TOKEN", USERS_VALUE);
    sandbox.run(ROTATE).ok();
    assert!(works(&sandbox, "prod") && !sandbox.has_token(&id) && sandbox.made_tokens()[0].is_users);
}

#[test]
fn what_it_cannot_do_is_refused_with_the_steps_and_changes_nothing() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("rotate prod").refuses("add --yes");
    sandbox.run("rotate --yes").refuses("name of a profile");
    sandbox.run("rotate prd --yes").refuses("did you mean prod");
    sandbox.run("rotate prod --yes --demo").refuses("--demo");

    sandbox.change_token(ACCESS_KEY_ID, "status", json!("disabled"));
    sandbox.run(ROTATE).refuses("disabled");
    sandbox.change_token(ACCESS_KEY_ID, "status", json!("active"));
    for unreadable in [json!([]), json!([{ "effect": "deny" }])] {
        sandbox.change_token(ACCESS_KEY_ID, "policies", unreadable);
        sandbox.run(ROTATE).exits(3);
    }

    let sandbox = sandbox.without(&["CLOUDFLARE_API_TOKEN"]);
    sandbox.run(ROTATE).refuses("needs an API token").says("r2mint login prod").says(ACCESS_KEY_ID);

    sandbox.write("vault", SECRET);
    sandbox
        .run_words(&["login", "vaulted", "--env-file", "parent.env", "--secret-command", "cat vault"])
        .ok();
    let sandbox = sandbox.managing_tokens();
    sandbox.change_token(ACCESS_KEY_ID, "policies", json!([policy(ADMIN_WRITE, None)]));
    sandbox
        .run(ROTATE)
        .refuses("the secret of vaulted comes from a command")
        .says("where the command of vaulted reads it");
    assert_eq!((sandbox.calls("POST"), sandbox.calls("DELETE")), (0, 0));
}

#[test]
fn a_new_parent_that_r2_never_takes_or_that_cannot_be_saved_is_deleted_again() {
    let sandbox = Sandbox::with_prod().with("R2MINT_TIMEOUT", "2s");
    sandbox.api().delay = Duration::from_secs(600);
    sandbox.run(ROTATE).exits(3).says("still answers the new token with 401").says("prod keeps its parent");

    sandbox.api().delay = Duration::ZERO;
    sandbox.set_mode("config/config.toml", 0o400);
    sandbox.run(ROTATE).exits(3).says("read-only");
    assert!(works(&sandbox, "prod") && sandbox.has_token(ACCESS_KEY_ID) && sandbox.made_tokens().is_empty());
}

#[test]
fn an_old_parent_that_could_not_be_deleted_is_named_until_the_next_rotation_deletes_it() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:drop-box --for ana").ok();
    sandbox.answer_api("DELETE", failure(403, 10_000, "No"));
    sandbox.run(ROTATE).exits(3).says("the old parent may still work");

    sandbox.api().interceptor = None;
    sandbox.run("mint example:drop-box --revocable").ok();
    sandbox.run("profiles").ok().says("has not finished");
    sandbox.run("history --active").ok().prints("ana").says("r2mint rotate prod");
    sandbox.run("revoke ana").exits(1).says("r2mint rotate prod");

    sandbox.run(ROTATE).ok().says("has not finished").prints("for ana");
    assert!(works(&sandbox, "prod") && !sandbox.has_token(ACCESS_KEY_ID) && sandbox.calls("POST") == 2);
    assert_eq!(sandbox.run("profiles").err, "");
}

#[test]
fn a_login_while_it_asks_stops_it() {
    let sandbox = Sandbox::with_prod();
    let mut terminal = sandbox.in_terminal(BINARY, &["rotate", "prod"]);
    terminal.sees("[y/N]");

    sandbox.run("login second --env-file parent.env --store file").ok();
    assert_eq!(terminal.enter("y").exit_code(), 3);
    assert_eq!((sandbox.calls("POST"), sandbox.calls("DELETE")), (0, 0));
}

#[test]
fn a_second_rotation_waits_and_a_signal_undoes_the_first() {
    let sandbox = Sandbox::with_prod();
    sandbox.api().delay = Duration::from_secs(600);
    let mut first = sandbox.start(&format!("exec r2mint {ROTATE}"));
    first.hears("waiting until R2 takes it");

    sandbox.run(ROTATE).exits(3).says("another r2mint is rotating");
    first.terminate();
    first.exits(3);
    assert!(works(&sandbox, "prod") && sandbox.made_tokens().is_empty());
}

#[test]
fn a_token_whose_secret_the_profile_does_not_have_is_left_alone() {
    let sandbox = Sandbox::with_prod();
    sandbox.write("config/secrets/prod", NEXT_SECRET);

    sandbox.run(ROTATE).refuses("may be someone else's");
    assert_eq!((sandbox.calls("POST"), sandbox.calls("DELETE")), (0, 0));
}

#[test]
fn the_old_parent_stays_if_the_new_one_has_gone_since_the_rotation_was_cut_short() {
    let sandbox = Sandbox::with_prod().with("R2MINT_TIMEOUT", "2s");
    sandbox.answer_api("DELETE", failure(403, 10_000, "No"));
    sandbox.run(ROTATE).exits(3);

    sandbox.api().interceptor = None;
    sandbox.api().tokens.pop();
    sandbox.run(ROTATE).exits(3).says("401");
    assert!(sandbox.has_token(ACCESS_KEY_ID));
}

#[test]
#[ignore = "needs gnome-keyring, dbus-run-session and secret-tool"]
fn the_keychain_is_left_with_the_new_secret_alone() {
    let sandbox = Sandbox::with_prod();
    let script = format!(
        "echo made-up | gnome-keyring-daemon --unlock --components=secrets > /dev/null
        r2mint login prod --env-file parent.env && r2mint {ROTATE} && r2mint mint example:browse-folder > minted
        secret-tool search --all service r2mint > stored 2>&1"
    );
    run(sandbox.command("dbus-run-session", &["--", "sh", "-c", &script]), "").ok();

    let stored = sandbox.read("stored");
    assert!(stored.contains(&sandbox.made_tokens()[0].secret) && !stored.contains(SECRET));
    assert_eq!(sandbox.status_of_download(&sandbox.read("minted")), 200);
}
