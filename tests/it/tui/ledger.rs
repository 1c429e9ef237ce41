//! The ledger, the copy dialog's questions, and taking a credential back.

use crate::stand_in::api::failure;
use crate::support::*;
use serde_json::json;
use std::time::Duration;

const LEAKED: &str = "\x18";
const AGAIN: &str = "\x0e";

#[test]
fn a_pasted_leaked_token_is_revoked() {
    let sandbox = Sandbox::with_prod();
    let [leaked, other] = ["ana", "bo"].map(|holder| {
        sandbox.run(&format!("mint example:browse-folder --revocable --for {holder}")).ok().out
    });

    let mut builder = sandbox.start_screen();
    builder.sees("2 live, for bo and ana");
    builder.paste(token_in(&leaked)).sees("for ana");
    builder.answer("it has leaked").sees(claims_in(&leaked)["iss"].as_str().unwrap());
    builder.answer("delete that token").sees("Revoked");

    assert_eq!([&leaked, &other].map(|minted| sandbox.status_of_download(minted)), [401, 200]);
    builder.press(ENTER).sees("1 live, for bo");
}

#[test]
fn a_leak_of_a_profiles_credential_rotates_it_and_offers_to_mint_the_others_again() {
    let sandbox = Sandbox::with_prod();
    let leaked = sandbox.run("mint example:drop-box --for ana").ok().out;
    sandbox.run("mint example:browse-folder --for bo").ok();

    let mut builder = sandbox.builder("edit example:publish-site");
    builder.paste(&leaked).sees("it has leaked");
    builder.answer("it has leaked").sees("\"Uploads and backups\"");
    builder.sees("bo  example:browse-folder");

    builder.answer("rotate").enter("").sees("that is not its name");
    builder.enter("prod").sees("prod has a new parent");
    assert!(!sandbox.has_token(ACCESS_KEY_ID) && sandbox.calls("POST") == 1);

    builder.answer("mint again").sees("Who holds what");
    builder.press(AGAIN).sees("for bo");
    assert_eq!(sandbox.status_of_download(&builder.press(ENTER).clipboard(1)), 200);
    assert_eq!(sandbox.history("--active", "for"), ["bo"]);
    assert_eq!(sandbox.history("--active", "name"), ["example:browse-folder"]);
}

#[test]
fn nothing_is_deleted_by_enter_a_paste_or_a_key_that_came_before_the_token_was_shown() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:browse-folder --revocable --for ana").ok();
    let mut builder = sandbox.builder("edit");
    builder.press("H").sees("ana");

    let api = sandbox.api();
    builder.press(LEAKED).sees("asking Cloudflare");
    builder.press("d").sees("d does nothing here");
    drop(api);

    builder.sees("delete that token");
    builder.paste("d").sees("came as a paste");
    builder.press(ESC).stops_seeing("Revoke one credential");
    assert_eq!(sandbox.calls("DELETE"), 0);
}

#[test]
fn the_ledger_has_live_ones_first_and_is_searched_by_words_or_a_token() {
    let sandbox = Sandbox::with_prod();
    let first = sandbox.run("mint example:publish-site --for deploy-job").ok().out;
    sandbox.run("mint example:drop-box --for ana").ok();
    sandbox.run("mint example:browse-folder --for gone --revocable").ok();
    sandbox.run("revoke gone --yes").ok();
    let fingerprint = sandbox.history("--for ana", "fingerprint")[0].as_str().unwrap().to_owned();

    let mut builder = sandbox.builder("edit");
    builder.press("H").sees("2 live");
    let screen = builder.screen();
    assert!(
        screen.find("ana").unwrap() < screen.find("deploy-job").unwrap()
            && screen.find("deploy-job") < screen.find("gone")
    );

    for (query, holder) in [
        ("DEPLOY", "deploy-job"),
        ("delete", "deploy-job"),
        ("prod inbox", "ana"),
        (&fingerprint, "ana"),
        ("revoked", "gone"),
    ] {
        builder.press(query).sees(&format!("/ {query} "));
        builder.sees("1 found");
        builder.sees(&format!("for {holder}"));
        builder.press("\x15").sees("2 live");
    }

    builder.paste(&first).sees("for deploy-job");
    builder.paste(SECRET).sees("secret");
    builder.press(ENTER).sees("in website");
    assert!(!builder.raw().contains(&token_in(&first)[..60]) && !builder.raw().contains(&SECRET[..20]));
}

#[test]
fn the_copy_dialog_asks_for_whom_and_whether_revocable_and_forgets_both_with_the_policy() {
    let sandbox = Sandbox::with_prod();
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.press("c\x06").name("ana").press(ENTER).press("\x12").sees("✓ revocable");
    let revocable = builder.press(ENTER).clipboard(1);
    builder.enter("4→c").clipboard(2);

    assert_eq!(sandbox.history("", "for"), [json!(null), json!("ana")]);
    assert_eq!(sandbox.history("", "revocable"), [false, true]);
    assert_eq!(sandbox.history("", "how"), ["copied"; 2]);
    assert_eq!(claims_in(&revocable)["iss"], sandbox.made_tokens()[0].id);
}

#[test]
fn a_credential_that_leaves_in_two_ways_has_both_recorded_and_is_shared_with_no_other_holder() {
    let sandbox = Sandbox::with_prod();
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.command("reveal").answer("mint and show").sees("and0L");

    builder.enter("csession").clipboard(1);
    builder.enter("c").clipboard(2);
    assert_eq!(sandbox.history("", "how"), ["shown"]);
    assert_eq!(sandbox.history("", "also"), [json!([{ "how": "copied", "to": null }])]);

    builder.press("c\x12").press(ENTER).clipboard(3);
    assert_eq!(claims_in(&builder.enter("c").clipboard(4))["iss"], sandbox.made_tokens()[0].id);
    assert_eq!(sandbox.made_tokens().len(), 1);
}

#[test]
fn a_revoked_credential_is_not_printed_on_the_way_out() {
    let sandbox = Sandbox::with_prod();
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.press("c\x12\x10").sees("will be printed");

    builder.press("H").sees("1 live");
    builder.press(LEAKED).sees("delete that token");
    builder.answer("delete that token").sees("Revoked");
    builder.press(ENTER).sees("0 live");

    builder.press(ESC).stops_seeing("Who holds what");
    builder.press("q").exit_code();
    assert!(!builder.raw().contains("and0L"));
}

#[test]
fn without_an_api_token_it_gives_the_steps_and_takes_a_mark() {
    let sandbox = Sandbox::with_prod().without(&["CLOUDFLARE_API_TOKEN"]);
    sandbox.run("mint example:drop-box --for ana").ok();

    let mut builder = sandbox.builder("edit");
    builder.press("H").sees("1 live");
    builder.press(LEAKED).sees("In Cloudflare's dashboard");
    builder.sees(ACCESS_KEY_ID);
    builder.answer("mark it as revoked").answer("yes, it is gone").sees("0 live");
    assert!(sandbox.history("--active", "for").is_empty());

    builder.press(LEAKED).sees("take the mark back");
    builder.answer("take the mark back").sees("1 live");
    assert!(sandbox.api().calls.is_empty());
}

#[test]
fn a_rotation_can_be_stopped_and_one_that_failed_can_be_finished() {
    let sandbox = Sandbox::with_prod();
    sandbox.api().delay = Duration::from_secs(600);
    let mut builder = sandbox.builder("edit example:browse-folder");
    builder.command("profiles").sees("ctrl-n rotate");
    builder.press(AGAIN).sees("delete that token");

    builder.answer("rotate").enter("prod").sees("waiting until R2 takes it");
    builder.press(ESC).sees("prod keeps its parent");
    assert!(sandbox.made_tokens().is_empty());

    sandbox.api().delay = Duration::ZERO;
    sandbox.answer_api("DELETE", failure(403, 10_000, "No"));
    builder.answer("try again").sees("delete that token");
    builder.answer("rotate").enter("prod").sees("the rotation of prod has not finished");

    sandbox.api().interceptor = None;
    builder.answer("try again").sees("a rotation that was cut short");
    builder.answer("rotate").enter("prod").sees("prod has a new parent");
    assert_eq!(sandbox.status_of_download(&builder.press(ENTER).enter("c").clipboard(1)), 200);
}

#[test]
fn quitting_while_a_parent_is_being_made_deletes_it() {
    let sandbox = Sandbox::with_prod();
    sandbox.api().delay = Duration::from_secs(600);

    for (keys, words, last_key) in
        [("c\x12", "✓ revocable", ENTER), (":profiles\r\x0e", "delete that token", "↓\rprod\r")]
    {
        let mut builder = sandbox.builder("edit example:browse-folder");
        builder.press(keys).sees(words);
        builder.press(last_key);

        assert!(eventually(|| !sandbox.made_tokens().is_empty()));
        builder.send("\x03").exit_code();
        assert!(sandbox.made_tokens().is_empty() && sandbox.has_token(ACCESS_KEY_ID));
    }
}

#[test]
fn the_keys_that_revoked_one_person_end_nothing_else_when_they_are_repeated() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:drop-box --for job").ok();
    sandbox.run("mint example:browse-folder --revocable --for ana").ok();

    let mut builder = sandbox.builder("edit");
    builder.press("H").press(LEAKED).answer("delete that token").sees("Revoked");
    builder.press(ENTER).sees("1 live");
    builder.press(LEAKED).sees("revoked already");
    builder.enter("↓").stops_seeing("revoked already");
    assert!(sandbox.has_token(ACCESS_KEY_ID) && sandbox.calls("DELETE") == 1);
}

#[test]
#[ignore = "needs the AWS CLI and rclone"]
fn a_note_and_a_remote_for_one_holder_end_together() {
    let sandbox = Sandbox::with_prod();
    let mut builder = sandbox.builder("edit example:browse-folder");
    let note = builder.enter("c\x06ana").enter("\x12note").clipboard(1);
    sandbox.write("rclone.conf", builder.enter("crclone").clipboard(2));

    let listing =
        note.lines().filter(|line| line.starts_with("  export ") || line.starts_with("  aws s3 ls"));
    let commands =
        [Vec::from_iter(listing).join("\n"), "rclone --config rclone.conf lsf r2:media/photos/".into()];
    assert!(commands.iter().all(|command| sandbox.shell(command).out.contains("cat.jpg")));

    builder.press("Hana").press(LEAKED).answer("delete that token").sees("Revoked");
    assert!(commands.iter().all(|command| sandbox.shell(command).err.contains("Unauthorized")));
}
