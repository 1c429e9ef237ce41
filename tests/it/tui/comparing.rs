//! Comparing the screen with a saved policy, and proving all of its actions.

use crate::support::*;

#[test]
fn the_comparison_is_whole_and_going_back_is_an_edit() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "bucket = 'uploads'\nactions = ['GetObject']\nprefixes = ['old/']\n");
    let mut builder = sandbox.builder("edit mine.toml");

    builder.command("compare").sees("the same as mine.toml, as saved");
    builder
        .press(ESC)
        .press("3d")
        .paste("a/\nb/\nc/\nd/\ne/")
        .press("4→")
        .command("compare")
        .sees("different from mine.toml");
    builder.sees("+ gains GetObject on a/…, b/…, c/…, d/… and e/…");
    builder.sees("+ gains a lifetime of");
    builder.sees("- loses GetObject on old/…");

    builder.answer("revert to saved").sees("prefix  old/");
    builder.stops_seeing("modified");
    builder.press("u").sees("prefix  e/");

    builder
        .command("compare")
        .answer("compare with another")
        .enter("browse")
        .sees("different from example:browse-folder");
    builder.sees("+ gains the bucket uploads");
    assert!(!builder.screen().contains("revert"));
}

#[test]
fn the_toml_tab_says_whether_it_shows_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "bucket = 'uploads'\nactions = ['GetObject']\nprefixes = ['old/']\n");
    let mut builder = sandbox.builder("edit mine.toml");

    builder.press("5l").sees("the file, as saved");
    builder.press("4→").sees("not saved yet");
    builder.press("u").sees("the file, as saved");

    sandbox.write("mine.toml", "bucket = 'uploads'\nactions = ['GetObject']\nprefixes = ['new/']\n");
    builder.sees("not the file, which has changed");
}

#[test]
fn every_action_is_verified_with_writes_on_request() {
    let sandbox = Sandbox::new();
    let before = Sandbox::files_under(&sandbox.r2.root.join("uploads"));
    let mut builder = sandbox.builder("edit example:user-folder --var user=42");

    builder.command("verify").sees("passed on");
    builder.answer("all actions").sees("DeleteObjectsByPrefix in a token");
    builder.sees("passed on");
    builder.sees("needs test keys");

    builder.answer("write and remove").sees("✓ DeleteObject ");
    builder.sees("passed on");
    assert!(before == Sandbox::files_under(&sandbox.r2.root.join("uploads")));
}

#[test]
fn what_was_verified_stays_when_the_network_fails() {
    let r2 = Mock::start(|request| match request.query("list-type") {
        Some(_) if request.query("max-keys").as_deref() == Some("2") => Reply::Raw("", false),
        _ => Reply::s3_error(404, "NoSuchKey"),
    });
    let sandbox = Sandbox::new().with_s3(&r2);
    let mut builder = sandbox.builder("edit example:browse-folder");

    builder.command("verify").sees("all actions");
    builder.answer("all actions").sees("broke off");
    builder.sees("GetBucketLocation");
    sandbox.run("verify example:browse-folder --all").exits(3).says("GetBucketLocation");
}
