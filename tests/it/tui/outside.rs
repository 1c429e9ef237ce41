//! The open policy's file changes on disk.

use crate::support::*;
use serde_json::json;

const FILE: &str = "policies/mine.toml";
const WIDE: &str = "bucket = 'media'\nscope = 'object-read-write'\nprefixes = ['photos/']\n";
const NARROW: &str = "bucket = 'media'\nscope = 'object-read-only' \nprefixes = ['photos/']\n";

fn opened(text: &str) -> (Sandbox, Pty) {
    let sandbox = Sandbox::new();
    sandbox.write(FILE, text);

    let builder = sandbox.builder("edit mine");
    (sandbox, builder)
}

/// At once, so that no look finds it half written.
fn replace(sandbox: &Sandbox, text: &str) {
    sandbox.write("next", text);
    std::fs::rename(sandbox.home.join("next"), sandbox.home.join(FILE)).unwrap();
}

#[test]
fn a_narrowed_file_is_compared_before_anything_leaves() {
    let (sandbox, mut builder) = opened(WIDE);
    replace(&sandbox, NARROW);

    for keys in ["c", ":reveal\r", "!", ":verify\r", ":compare\r", ":note\r", ":link\r", ":signer\r\r"] {
        builder.press(keys).sees("the file is narrower than the screen");
        builder.sees("loses");
        builder.press(ESC).press(ESC).stops_seeing("Changed on disk");
    }
    assert!(!sandbox.has("config/history.db") && !builder.raw().contains("\x1b]52;"));

    builder.press("c").answer("reload the file").sees("Copy credentials");
    assert_eq!(claims_in(&builder.press(ENTER).clipboard(1))["scope"], "object-read-only");
    builder.press("u").sees("wider than saved");
}

#[test]
fn it_is_noticed_with_no_key_and_under_an_open_dialog_even_with_the_same_size_and_time() {
    let (sandbox, mut builder) = opened(WIDE);
    builder.press("c\x10").sees("will be printed when you quit");
    builder.press("c").sees("Copy credentials");

    let path = sandbox.home.join(FILE);
    let time = path.metadata().unwrap().modified().unwrap();
    let mut file = std::fs::File::options().write(true).open(&path).unwrap();
    std::io::Write::write_all(&mut file, NARROW.as_bytes()).unwrap();
    file.set_modified(time).unwrap();

    builder.sees("changed on disk");
    builder.press(ENTER).sees("narrower than the screen");
    assert_eq!(builder.press(ESC).press(ESC).press("q").exit_code(), 0);
    builder.sees("Nothing was printed: the file changed on disk");
}

#[test]
fn a_wider_file_is_never_taken_unasked_and_the_screen_can_be_kept() {
    let (sandbox, mut builder) = opened(NARROW);
    replace(&sandbox, WIDE);

    builder.press("c").sees("the file is wider than the screen");
    assert_eq!(
        claims_in(&builder.answer("keep the screen").enter("").clipboard(1))["scope"],
        "object-read-only"
    );
    assert_eq!(sandbox.run("history --json").json()[0]["modified"], json!(true));

    builder.press("s").sees("overwrite it");
    assert_eq!(sandbox.read(FILE), WIDE);
}

#[test]
fn unsaved_changes_come_back_after_a_reload() {
    let (sandbox, mut builder) = opened(WIDE);
    builder.enter("pmine/").sees("prefix  mine/");
    replace(&sandbox, NARROW);

    builder.command("compare").answer("reload the file").stops_seeing("mine/");
    builder.press("u").sees("prefix  mine/");
}

#[test]
fn a_file_that_is_broken_or_gone_is_said_and_one_that_comes_back_is_forgiven() {
    let (sandbox, mut builder) = opened(WIDE);
    replace(&sandbox, "bucket = ");
    builder.press("c").sees("mine.toml:1");
    assert!(!builder.screen().contains("reload the file"));

    std::fs::remove_file(sandbox.home.join(FILE)).unwrap();
    builder.sees("there is no such file");
    replace(&sandbox, &format!("bucket = 'media'\nscope = 'object-read-only'\nobjects = ['{SECRET}']"));
    builder.sees("holds the parent's secret");
    assert!(!builder.raw().contains(&SECRET[..16]));

    replace(&sandbox, WIDE);
    builder.sees("as it was opened again");
    builder.press(ESC).enter("c").clipboard(1);
}

#[test]
fn a_new_comment_holds_nothing_up_and_survives_a_save() {
    let (sandbox, mut builder) = opened(WIDE);
    replace(&sandbox, &format!("# from outside\n{WIDE}"));

    builder.enter("c").clipboard(1);
    builder.press("4→s").sees("Saved");
    assert!(sandbox.read(FILE).starts_with("# from outside\n"));
    builder.enter("c").clipboard(2);
}

#[test]
fn a_json_file_and_the_file_of_a_restored_draft_are_watched_too() {
    let sandbox = Sandbox::new();
    sandbox.write("p.json", r#"{"bucket": "media", "scope": "object-read-write"}"#);
    let mut builder = sandbox.builder("edit p.json");
    sandbox.write("p.json", r#"{"bucket": "media", "scope": "object-read-only"}"#);
    builder.press("c").sees("narrower than the screen");

    let (sandbox, mut builder) = opened(WIDE);
    builder.press("4→\x03").exit_code();
    replace(&sandbox, NARROW);
    let mut builder = sandbox.start_screen();
    builder.press(ENTER).sees("changed on disk");
    builder.press("c").sees("narrower than the screen");
}
