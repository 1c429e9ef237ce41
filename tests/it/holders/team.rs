//! What other machines of the account have minted.

use super::OTHER_VALUE;
use crate::stand_in::api::failure;
use crate::stand_in::api::tokens::{ACCOUNT_TOKENS, ITEM_READ, policy};
use crate::support::*;
use serde_json::json;

fn mint_for(sandbox: &Sandbox, holder: &str) -> String {
    sandbox.run_words(&["mint", "example:browse-folder", "--revocable", "--for", holder]).ok().out
}

#[test]
fn a_holder_is_found_on_every_machine_however_the_name_is_written() {
    let sandbox = Sandbox::new().managing_tokens();
    let (ci, long) = (sandbox.colleague("ci"), "é".repeat(150));
    let minted = [
        mint_for(&sandbox, "Ren\u{e9}e  Stra\u{df}e"),
        mint_for(&ci, "rene\u{301}e\u{a0}STRASSE"),
        mint_for(&ci, &format!("{long}a")),
        mint_for(&ci, &format!("{long}b")),
    ];
    let by_hand = sandbox.add_token(OTHER_VALUE, false, &[policy(ITEM_READ, None)]);
    sandbox.change_token(&by_hand, "name", json!("Held by Renée Straße"));

    sandbox.run_words(&["revoke", "RENÉE straße", "--yes"]).ok().prints("(minted elsewhere)");
    // This one has only the API token.
    sandbox.colleague("new").without_parent().run(&format!("revoke {long}A --yes")).ok();
    assert_eq!(minted.map(|one| sandbox.status_of_download(&one)), [401, 401, 401, 200]);
    assert!(sandbox.has_token(&by_hand));
}

#[test]
fn a_leaked_token_finds_its_own_parent_and_a_forged_one_ends_nothing() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = mint_for(&sandbox.colleague("ci"), "ana");
    let mut claims = claims_in(&minted);
    claims["iat"] = json!(1);

    sandbox.pipe("revoke - --yes", token_with(&claims)).refuses("is not that credential");
    sandbox.pipe("revoke - --yes", &minted).ok().says("Held by ana");
    assert_eq!(sandbox.status_of_download(&minted), 401);
}

#[test]
fn it_says_where_it_could_not_look() {
    let sandbox = Sandbox::new().managing_tokens();
    let [own, theirs] = [&sandbox, &sandbox.colleague("ci")].map(|machine| mint_for(machine, "ana"));

    sandbox.add_token(OTHER_VALUE, false, &[policy(ACCOUNT_TOKENS, None)]);
    sandbox.api().lists_self = true;
    let narrow =
        sandbox.colleague("config").with("CLOUDFLARE_API_TOKEN", OTHER_VALUE).with("R2MINT_TIMEOUT", "1s");
    narrow
        .run("revoke ana --yes")
        .exits(3)
        .says("lists only the tokens that it has made")
        .says("R2 still takes");
    assert_eq!(sandbox.history("--active", "for"), ["ana"]);

    sandbox.api().lists_self = false;
    sandbox.api().interceptor = Some(Box::new(|call| call.uri.query().map(|_| failure(400, 1, "No"))));
    assert_eq!(sandbox.run("revoke ana --yes --json").exits(3).json()["outcome"], "unknown");
    assert_eq!([own, theirs].map(|one| sandbox.status_of_download(&one)), [401, 200]);

    sandbox
        .without(&["CLOUDFLARE_API_TOKEN"])
        .run("revoke ana")
        .ok()
        .says("did not look in the tokens of the account");
}

#[test]
fn the_builder_shows_and_revokes_what_another_machine_has_minted() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = mint_for(&sandbox.colleague("ci"), "ana");

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("H").sees("(minted elsewhere)");
    builder.press("\x18").sees("delete that token");
    builder.press(DOWN).press(ENTER).sees("R2 refuses it");
    assert_eq!(sandbox.status_of_download(&minted), 401);
}

#[test]
fn another_machines_history_joins_this_one_whole_or_not_at_all() {
    let (sandbox, rows) = (Sandbox::new(), "user\n1\n2\n");
    let laptop = sandbox.colleague("laptop");
    laptop.run("mint example:drop-box --for ana").ok();
    let bulk = laptop.pipe("mint example:user-folder --each -", rows).ok().out;
    let export = laptop.run("history --json").out;

    for (text, cause) in [
        (export[..export.len() - 9].to_owned(), "cut short"),
        (export.replace(r#""for": "ana""#, r#""for": "\u001b""#), "entry 2 has no usable for"),
        (format!("[\"{SECRET}\"]"), "no list of entries"),
        (format!("[{{\"name\": \"{}\"}}]", "a".repeat(5 << 20)), "4 MiB"),
    ] {
        sandbox.write("export.json", text);
        assert!(!sandbox.run("history --import export.json").refuses(cause).err.contains(SECRET));
        assert!(sandbox.history("", "for").is_empty());
    }

    sandbox.pipe("history --import -", utf16(&export.replace('\n', "\r\n"), false)).ok();
    sandbox.pipe("history --import -", &export).ok();
    let [joined, own] =
        [&sandbox, &laptop].map(|machine| machine.run("history --json").json().as_array().unwrap().clone());
    assert!(joined.len() == 2 && own.iter().all(|entry| joined.contains(entry)), "{joined:?}");
    assert_eq!(
        sandbox.pipe("inspect --json", bulk.lines().last().unwrap()).json()["mint"]["vars"]["user"],
        "2"
    );
    sandbox.run("revoke ana").exits(1).says("Still live");
}
