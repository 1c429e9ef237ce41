//! The builder's main job, driven through a terminal.

use crate::support::*;
use serde_json::json;

#[test]
fn build_save_quit_reopen_and_mint() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit");
    builder.sees("needs a bucket");
    builder.enter("").enter("team-files").sees("\"bucket\": \"team-files\"");
    builder.sees("✓ ListParts");
    builder.press("l l↓ ").sees("✓ PutObject");
    builder.press("pusers/42").sees("it matches longer names too");
    builder.press(ENTER).press("f").sees("[\"users/42/\"]");
    builder.enter("oa b.txt").press("4").enter("").enter("90 min").sees("for 1 hour 30");
    builder.enter("smine").sees("Saved ~/config/policies/mine.toml");
    assert_eq!(builder.press("q").exit_code(), 0);
    let expected = "version = 1\nbucket = \"team-files\"\nactions = [\"PutObject\"]\nprefixes = [\"users/42/\"]\nobjects = [\"a b.txt\"]\nttl = \"1h30m\"\n";
    assert_eq!(sandbox.read("config/policies/mine.toml"), expected);

    let mut builder = sandbox.builder("edit");
    builder.enter("Lmine").enter("c").sees("sent to the terminal");
    builder.sees(" left");
    assert!(!builder.screen().contains("Copied"));
    let (copied, scripted) = (claims_in(&builder.clipboard(1)), sandbox.run("mint mine").claims());
    assert_eq!(copied["paths"], json!({ "prefixPaths": ["users/42/"], "objectPaths": ["a b.txt"] }));
    assert!(
        ["bucket", "actions", "paths", "sub", "iss", "aud"].iter().all(|name| copied[name] == scripted[name])
    );
    sandbox.pipe("inspect", builder.clipboard(1)).ok().prints("valid");
}

#[test]
fn with_no_parent_it_opens_in_demo_mode_and_uses_no_network() {
    let sandbox = Sandbox::new().without_parent();
    let mut builder = sandbox.builder("edit");
    builder.sees("DEMO");
    builder.enter("").press("upl").sees("uploads");
    builder.press(ENTER).press("b").sees("inbox/");
    builder.press(" ").press(ESC).sees("[\"inbox/\"]");
    builder.command("verify").sees("passed on");
    let copied = builder.press(ESC).enter("c").clipboard(1);
    builder.sees("Demo, opens nothing");
    assert!(copied.contains("https://demo.r2mint.invalid") && !copied.contains("cloudflarestorage"));
    assert_eq!(claims_in(&copied)["aud"], "demo.r2mint.invalid");
    assert!(sandbox.r2.take_requests().is_empty() && !sandbox.has("config/history.db"));
}

#[test]
fn a_paste_is_text_and_never_keys() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("2").paste("q\rddd").sees("came as a paste");
    builder.press("3").paste("q/\r\nd d\r\n\r\n").sees("Added 2 paths");
    builder.sees("prefix  q/");
    builder.sees("object  d d");
    builder.press("p").paste("x/\ny/").sees("prefix  y/");
    builder.press("uu").stops_seeing("q/");
    builder.press("pmiddle/\x01a-\x05z").sees("\"a-middle/z\"");
    builder.press("\x01\x0bnew").sees("\"new\"");
}

#[test]
fn variables_are_asked_for_and_checked() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:user-folder");
    builder.press("c").enter("..").sees("is . or ..");
    builder.enter("\x1542").sees("Copy credentials");
    assert_eq!(claims_in(&builder.press(ENTER).clipboard(1))["paths"]["prefixPaths"], json!(["users/42/"]));
    builder.command("try").press("users/420/a").sees("denied");
    builder.press("\x15users/42/a").sees("allowed");
}

#[test]
fn secrets_are_masked_until_revealed_and_single_values_fit_together() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("5ll").sees("AWS_SESSION_TOKEN='••••");
    assert!(!builder.raw().contains("and0L"));
    builder.command("reveal").answer("mint and show").sees("and0L");
    builder.press("v").stops_seeing("and0L");
    let secret = builder.enter("csecret").clipboard(1);
    let token = builder.press("c").enter(DOWN).clipboard(2);
    assert_eq!(secret, sha256_hex(&jwt_in(&token)));
    assert_eq!(sandbox.run("history --json").json().as_array().unwrap().len(), 1);
}

#[test]
fn credentials_can_leave_by_a_file_or_on_exit() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "old");
    sandbox.set_mode("taken", 0o604);
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("c\x0f").enter("taken").sees("already exists");
    builder.answer("overwrite it").sees("which others cannot read");
    assert_eq!(
        (sandbox.mode("taken"), &claims_in(&sandbox.read("taken"))["bucket"]),
        (0o600, &json!("uploads"))
    );
    builder.press("c\x104→").sees("nothing will be printed");
    builder.press("uc\x10").sees("credentials will be printed when you quit");
    assert_eq!(builder.press("q").exit_code(), 0);
    assert_eq!(claims_in(builder.raw().rsplit_once("\x1b[?1049l").unwrap().1)["bucket"], "uploads");
}

#[test]
fn a_pasted_token_or_a_past_mint_opens_as_a_policy() {
    let sandbox = Sandbox::new();
    let minted = sandbox.run("mint example:share-one-object --bucket seen-once -f python").ok().out;
    let mut builder = sandbox.builder("edit");
    builder.paste(&minted).sees("The holder can download 2026/annual report.pdf");
    builder.press(ENTER).sees("object  2026/annual report.pdf");
    builder.command("new").answer("discard").sees("type its name");
    builder.press(ENTER).sees("seen-once");
    builder.press(ESC).enter("H").sees("object  2026/annual report.pdf");
}

#[test]
fn the_mouse_clicks() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.click("· GetObject").sees("✓ GetObject");
    builder.sees("need HeadObject too");
    builder.click("TOML").sees("←→ page");
    builder.click("? help").sees("Anywhere");
}

#[test]
fn no_color_holds() {
    let mut builder = Sandbox::new().with("NO_COLOR", "1").builder("edit example:drop-box");
    builder.press("dW").answer("open the whole bucket").sees("! whole bucket");
    assert!(!builder.raw().contains("8;5;"));
    builder.press("2j ").sees("✓ delete");
    assert!(builder.raw().contains("\x1b[7m"));
}
