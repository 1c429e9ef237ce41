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
    let (files, calls) = (Sandbox::files_under(&sandbox.home), sandbox.api().calls.len());

    let ran =
        sandbox.run("revoke ana --yes").exits(1).prints("example:publish-site").says("r2mint rotate prod");
    assert!(!ran.out.contains("example:browse-folder"));
    assert_eq!((Sandbox::files_under(&sandbox.home), sandbox.api().calls.len()), (files, calls));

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
    let marked = jiff::Timestamp::now().as_second();
    assert!(eventually(|| jiff::Timestamp::now().as_second() > marked));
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
