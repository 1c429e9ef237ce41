//! `r2mint revoke`.

use crate::stand_in::api::{failure, success};
use crate::support::*;
use serde_json::json;

fn mint_for(sandbox: &Sandbox, holder: &str) -> String {
    sandbox.run(&format!("mint example:browse-folder --revocable --for {holder}")).ok().out
}

#[test]
fn a_revocable_credential_ends_alone_by_its_holder_its_fingerprint_or_itself() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = ["ana", "ana", "bo", "cy", "anastasia"].map(|holder| mint_for(&sandbox, holder));
    let plain = sandbox.run("mint example:browse-folder").ok().out;
    let statuses =
        || minted.iter().chain([&plain]).map(|one| sandbox.status_of_download(one)).collect::<Vec<_>>();

    sandbox.run("revoke ana --yes").ok().says("leaves out \"anastasia\"");
    assert_eq!(statuses(), [401, 401, 200, 200, 200, 200]);

    sandbox
        .run(&format!("revoke {} --yes", sandbox.history("--for bo", "fingerprint")[0].as_str().unwrap()))
        .ok();
    sandbox.pipe("revoke - --yes", format!("found this in a log:\n{}", minted[3])).ok();
    assert_eq!(statuses(), [401, 401, 401, 401, 200, 200]);

    assert_eq!(sandbox.history("--active", "for"), [json!(null), json!("anastasia")]);
    sandbox.run("history --for bo").prints("revoked");
    sandbox.pipe("inspect", &minted[0]).exits(1).prints("its parent was revoked");
    sandbox.run("revoke ana --yes").ok().says("Nothing to do");
    sandbox.run("revoke nobody --yes").exits(1).says("no recorded credential");
}

#[test]
fn it_shows_the_token_and_deletes_it_only_on_a_yes() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.write("leaked.txt", mint_for(&sandbox, "ana"));
    let id = sandbox.made_tokens()[0].id.clone();

    sandbox.pipe("revoke ana", "y\n").exits(2).says("add --yes").says(&id);
    for (answer, code) in [("", 1), ("n", 1), ("y", 0)] {
        assert!(sandbox.has_token(&id));
        let mut terminal = sandbox.in_terminal("sh", &["-c", "r2mint revoke - < leaked.txt"]);
        terminal.sees(&id);
        terminal.sees("[y/N]");
        assert_eq!(terminal.enter(answer).exit_code(), code);
    }
    assert!(!sandbox.has_token(&id));
}

#[test]
fn what_changes_while_it_asks_is_not_deleted() {
    let sandbox = Sandbox::new().managing_tokens();
    mint_for(&sandbox, "ana");
    let mut terminal = sandbox.in_terminal(BINARY, &["revoke", "ana"]);
    terminal.sees("[y/N]");

    let shown = sandbox.made_tokens()[0].id.clone();
    sandbox.change_token(&shown, "expires_on", json!("2999-01-01T00:00:00Z"));
    mint_for(&sandbox, "ana");

    assert_eq!(terminal.enter("y").exit_code(), 3);
    terminal.sees("has changed");
    assert_eq!(sandbox.calls("DELETE"), 0);
}

#[test]
fn any_other_credential_lists_what_would_end_and_changes_nothing() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:drop-box --for ana").ok();
    sandbox.run("mint example:publish-site --for bo").ok();
    mint_for(&sandbox, "cy");
    let files = Sandbox::files_under(&sandbox.home);

    let ran =
        sandbox.run("revoke ana --yes").exits(1).prints("example:publish-site").says("r2mint rotate prod");
    assert!(!ran.out.contains("example:browse-folder"));
    assert!(Sandbox::files_under(&sandbox.home) == files && sandbox.calls("DELETE") == 0);

    // With one of each kind, the one that can end alone does.
    mint_for(&sandbox, "ana");
    sandbox.run("revoke ana --yes").exits(1).says("Revoked").says("r2mint rotate prod");
    assert!(sandbox.has_token(ACCESS_KEY_ID) && sandbox.made_tokens().len() == 1);
}

#[test]
fn a_parent_that_r2mint_cannot_replace_gets_the_steps_and_can_be_marked() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:drop-box --for ana").ok();
    sandbox.run("revoke ana").exits(1).says("By hand").says(ACCESS_KEY_ID).says("--mark revoked");

    sandbox.run("revoke ana --mark revoked").ok().says("Cloudflare was not asked");
    assert!(sandbox.history("--active", "for").is_empty());
    sandbox.run("revoke ana --mark live").ok();
    assert_eq!(sandbox.history("--active", "for"), ["ana"]);

    // A rolled token keeps its ID, so what it signs later is live.
    sandbox.run("revoke ana --mark revoked").ok();
    sandbox.run("revoke ana").exits(1).says("R2 still knows that key ID");
    sandbox.run("mint example:drop-box --for bo").ok();
    assert_eq!(sandbox.history("--active", "for"), ["bo"]);
}

#[test]
fn a_token_from_elsewhere_leads_to_its_parent_and_a_forged_one_to_nothing() {
    let sandbox = Sandbox::with_prod();
    let mut claims = claims_in(&mint_for(&sandbox, "ana"));
    claims["bucket"] = json!("other");
    sandbox.pipe("revoke - --yes", token_with(&claims)).refuses("is not that credential");

    claims["iss"] = json!(ACCESS_KEY_ID);
    sandbox
        .pipe("revoke - --yes", token_with(&claims))
        .exits(1)
        .prints("not in the history")
        .says("rotate prod");
    sandbox.pipe("revoke - --yes", "").exits(2);

    let ran = sandbox.run(&format!("revoke {}", token_with(&claims))).refuses("never an argument");
    assert!(!ran.err.contains("and0L") && sandbox.calls("DELETE") == 0);
}

#[test]
fn it_works_with_the_history_off_and_with_the_api_token_of_the_profile_that_minted() {
    let sandbox = Sandbox::new().without_parent().with("R2MINT_HISTORY", "off");
    sandbox
        .pipe("login test --store file", format!("{ACCOUNT_ID}\n{NEXT_ACCESS_KEY_ID}\n{NEXT_SECRET}"))
        .ok();
    sandbox
        .pipe("login prod --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n{API_TOKEN}"))
        .ok();

    let minted = sandbox.run("mint example:browse-folder --revocable --for ana --profile prod").ok().out;
    assert_eq!(sandbox.history("--active", "for"), ["ana"]);

    sandbox.run("revoke ana --yes --profile test").exits(2).says("needs an API token").says("dashboard");
    sandbox.run("revoke ana --yes").ok();
    assert_eq!(sandbox.status_of_download(&minted), 401);
}

#[test]
fn a_deletion_that_is_not_confirmed_leaves_it_live_in_the_history() {
    let sandbox = Sandbox::new().managing_tokens();
    mint_for(&sandbox, "ana");

    for answer in [
        (200, "<html>".into()),
        (200, r#"{"result":{}}"#.into()),
        (404, "<html>".into()),
        failure(404, 7_003, "No route"),
        failure(403, 10_000, "No"),
        success(json!({ "id": ACCESS_KEY_ID })),
    ] {
        sandbox.answer_api("DELETE", answer.clone());
        sandbox.run("revoke ana --yes").exits(3).says("may still work");
        assert_eq!(sandbox.history("--active", "for"), ["ana"], "{answer:?}");
    }
}

#[test]
fn a_404_counts_as_gone_only_once_a_whole_listing_agrees() {
    let sandbox = Sandbox::new().managing_tokens();
    mint_for(&sandbox, "ana");
    let id = sandbox.made_tokens()[0].id.clone();
    sandbox.api().tokens.retain(|token| token.id != id);

    let page = |total: u64| {
        let result = [json!({ "id": ACCESS_KEY_ID })];
        (
            200,
            json!({ "success": true, "result": result, "result_info": { "total_count": total } }).to_string(),
        )
    };
    for listing in [page(9), success(json!([{ "id": ACCESS_KEY_ID }])), success(json!(null))] {
        sandbox.api().interceptor = Some(Box::new(move |call| call.uri.query().map(|_| listing.clone())));
        sandbox.run("revoke ana --yes").exits(3);
    }

    sandbox.api().interceptor = None;
    sandbox.run("revoke ana --yes").ok().says("no longer has");
    assert!(sandbox.history("--active", "for").is_empty() && sandbox.calls("DELETE") == 0);
}

#[test]
fn a_mark_leaves_live_what_the_rolled_secret_has_signed_since() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:drop-box --for ana").ok();
    let sandbox = sandbox.with("R2_PARENT_SECRET_ACCESS_KEY", NEXT_SECRET);
    sandbox.run("mint example:drop-box --for bo").ok();

    sandbox.run("revoke ana --mark revoked").ok();
    assert_eq!(sandbox.history("--active", "for"), ["bo"]);
}

#[test]
fn it_waits_until_r2_refuses_and_records_nothing_before() {
    let sandbox = Sandbox::new().managing_tokens();
    let [ana, _] = ["ana", "bo"].map(|holder| mint_for(&sandbox, holder));

    sandbox.api().lag = std::time::Duration::from_secs(1);
    sandbox.run("revoke ana --yes").ok().says("waiting until R2 refuses");
    assert_eq!(sandbox.status_of_download(&ana), 401);

    sandbox.api().lag = std::time::Duration::from_secs(600);
    let sandbox = sandbox.with("R2MINT_TIMEOUT", "1s");
    let answer = sandbox.run("revoke bo --yes --json").exits(3).says("R2 still takes").json();
    assert_eq!((&answer["outcome"], &answer["live"][0]["for"]), (&json!("live"), &json!("bo")));
    assert_eq!(sandbox.history("--active", "for"), ["bo"]);
}

#[test]
fn a_parent_that_was_deleted_by_hand_is_proved_with_no_api_token() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:drop-box --for ana").ok();
    let token = sandbox.api().tokens.remove(0);

    sandbox.run(&format!("revoke {ACCESS_KEY_ID}")).ok();
    assert!(sandbox.history("--active", "for").is_empty());
    sandbox.run(&format!("revoke {}", "f".repeat(32))).exits(1).says("no recorded credential");

    // It had only been disabled.
    sandbox.api().tokens.push(token);
    sandbox.run("revoke ana").exits(1).says("Still live: 1 credential, until");
    assert_eq!(sandbox.history("--active", "for"), ["ana"]);
}

#[test]
fn r2s_clock_decides_what_has_expired_and_another_server_proves_nothing() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = mint_for(&sandbox, "ana");
    sandbox.run("mint example:drop-box --for bo").ok();

    // By this machine's clock, which is an hour ahead, both expired some minutes ago.
    sandbox.sql("UPDATE mints SET expires = unixepoch() - 300, entry = json_set(entry, '$.expires', unixepoch() - 300)");
    sandbox.set_clock_ahead(3600);
    sandbox.run("revoke bo").exits(1).says("Still live");
    sandbox.run("revoke ana --yes").ok();
    assert_eq!(sandbox.status_of_download(&minted), 401);

    let elsewhere = Sandbox::new();
    elsewhere.api().tokens.remove(0);
    let answer = sandbox.with("R2_ENDPOINT", &elsewhere.r2.url).run("revoke bo --json").exits(3).json();
    assert_eq!(answer["outcome"], "unknown");
}

#[test]
fn every_token_of_its_input_ends_and_a_damaged_one_is_not_passed_over() {
    let sandbox = Sandbox::new().managing_tokens();
    let [ana, bo, cy] = ["ana", "bo", "cy"].map(|holder| mint_for(&sandbox, holder));
    let mut expired = claims_in(&ana);
    (expired["iss"], expired["exp"]) = (json!(ACCESS_KEY_ID), json!(1));

    sandbox.pipe("revoke - --yes", format!("{}\n{ana}{}", token_with(&expired), jwt_in(&bo))).ok();
    sandbox
        .pipe("revoke - --yes", format!("{}…\n{cy}", &token_in(&ana)[..90]))
        .exits(3)
        .says("one token was left out");
    assert_eq!([ana, bo, cy].map(|minted| sandbox.status_of_download(&minted)), [401; 3]);
}

#[test]
fn a_job_behind_the_gateway_is_cut_off_alone() {
    let sandbox = Sandbox::with_prod();
    let (mut agent, other) = (
        sandbox.serve("example:browse-folder --for agent"),
        sandbox.gate("exec --gateway example:browse-folder --for other"),
    );
    assert_eq!(agent.status("GET /media/photos/cat.jpg", ""), 200);

    sandbox.run("revoke agent --yes").ok().says("Cut off");
    assert_eq!(agent.status("GET /media/photos/cat.jpg", ""), 403);
    assert_eq!(other.status("GET /media/photos/cat.jpg", ""), 200);
    assert!(agent.stop().contains("has been revoked") && sandbox.has_token(ACCESS_KEY_ID));
    assert_eq!(sandbox.history("--active", "for"), ["other"]);
}

#[test]
fn a_script_can_tell_each_outcome() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = sandbox.run("mint example:browse-folder --revocable -f json").json();
    sandbox.run("mint example:browse-folder --for bo").ok();

    let answer =
        sandbox.run(&format!("revoke {} --yes --json", minted["fingerprint"].as_str().unwrap())).ok().json();
    assert_eq!(
        (&answer["outcome"], &answer["deletedTokens"]),
        (&json!("ended"), &json!([minted["accessKeyId"]]))
    );
    assert_eq!(sandbox.run("revoke bo --json").exits(1).json()["outcome"], "live");
    assert_eq!(sandbox.run("revoke cy --json").exits(1).json()["outcome"], "none");
}
