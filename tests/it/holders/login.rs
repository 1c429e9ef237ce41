//! `login` from a token's value alone.

use super::{OTHER_VALUE, USERS_VALUE};
use crate::stand_in::api::tokens::{ITEM_READ, policy};
use crate::stand_in::api::{Call, success};
use crate::support::*;
use serde_json::json;

fn account() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.add_token(OTHER_VALUE, false, &[policy(ITEM_READ, Some("media"))]);
    sandbox.add_token(USERS_VALUE, true, &[policy(ITEM_READ, Some("media"))]);
    sandbox
}

fn mints(sandbox: &Sandbox) -> bool {
    sandbox.status_of_download(&sandbox.run("mint example:browse-folder").ok().out) == 200
}

#[test]
fn the_value_alone_will_do_in_each_way_of_giving_it() {
    for (flags, input) in [
        ("", format!("{OTHER_VALUE}\r\n")),
        ("", USERS_VALUE.into()),
        ("", format!("{ACCOUNT_ID}\n{OTHER_VALUE}\n")),
        (&format!("--account {ACCOUNT_ID}"), OTHER_VALUE.into()),
        ("", format!("CLOUDFLARE_ACCOUNT_ID={ACCOUNT_ID}\nCLOUDFLARE_API_TOKEN={OTHER_VALUE}\n")),
    ] {
        let sandbox = account();
        let ran = sandbox.pipe(&format!("login prod --store file {flags}"), &input).ok();

        assert!(mints(&sandbox) && !ran.err.contains("Made-up"), "{input}");
        // It is kept only where it was given as the API token.
        assert_eq!(sandbox.read("config/secrets/prod").contains("Made-up"), input.contains('='));
    }
}

#[test]
fn it_can_be_the_answer_to_the_first_question() {
    let sandbox = account();
    let mut terminal = sandbox.in_terminal(BINARY, &["login", "prod", "--store", "file"]);
    terminal.sees("Account ID");
    terminal.paste(OTHER_VALUE).press(ENTER).sees("optional");

    assert_eq!(terminal.press(ENTER).exit_code(), 0);
    assert!(mints(&sandbox) && !terminal.raw().contains("Made-up"));
}

#[test]
fn an_account_that_cannot_be_found_is_asked_for() {
    let sandbox = account();
    let hide_accounts = |call: &Call| call.uri.path().ends_with("/accounts").then(|| success(json!([])));
    sandbox.api().interceptor = Some(Box::new(hide_accounts));

    let mut terminal = sandbox.in_terminal(BINARY, &["login", "prod", "--store", "file"]);
    terminal.sees("Account ID");
    terminal.paste(OTHER_VALUE).press(ENTER).sees("optional");
    terminal.press(ENTER).sees("0 accounts");
    assert!(eventually(|| terminal.is_raw()));

    assert_eq!(terminal.paste(ACCOUNT_ID).press(ENTER).exit_code(), 0);
    assert!(mints(&sandbox));
}

#[test]
fn the_builder_takes_it_too() {
    let sandbox = account();
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.command("connect").paste(OTHER_VALUE).press(ENTER).sees("Cloudflare knows the token");
    builder.press(ENTER).sees("Now minting from unsaved parent");

    assert_eq!(sandbox.status_of_download(&builder.enter("c").clipboard(1)), 200);
    assert!(!builder.raw().contains("Made-up"));
}

#[test]
fn a_value_that_leads_to_no_one_account_or_no_live_token_saves_nothing() {
    let (sandbox, login) = (account(), "login prod --store file");
    sandbox.pipe(login, OTHER_VALUE.replace("other", "wrong")).exits(3).says("check the token's value");

    sandbox.answer_api("GET", success(json!([{ "id": ACCOUNT_ID }, { "id": ACCESS_KEY_ID }])));
    sandbox.pipe(login, OTHER_VALUE).refuses("2 accounts").says("give the account ID");

    sandbox.answer_api("GET", success(json!({ "id": ACCESS_KEY_ID, "status": "disabled" })));
    sandbox.pipe(&format!("{login} --account {ACCOUNT_ID}"), OTHER_VALUE).refuses("disabled");
    assert!(!sandbox.has("config/config.toml"));
}
