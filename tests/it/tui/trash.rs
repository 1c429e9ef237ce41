//! The trash can be seen, restored from and emptied.

use crate::support::*;

const POLICY: &str = "# mine\nbucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['a/']\n";
const ERASE: &str = "\x18";

fn trash_of(sandbox: &Sandbox) -> Pty {
    let mut builder = sandbox.builder("edit");
    builder.press("L").press(BACK_TAB).sees("WHEN");
    builder
}

fn files_in(sandbox: &Sandbox, folder: &str) -> usize {
    Sandbox::files_under(&sandbox.home.join(folder)).len()
}

#[test]
fn a_later_builder_restores_a_policy_to_where_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/mine.toml", POLICY);
    sandbox.builder("edit").press("L\x18").sees("to the trash");
    std::fs::remove_dir(sandbox.home.join("policies")).unwrap();

    let mut builder = trash_of(&sandbox);
    builder.sees("it was ~/policies/mine.toml");
    builder.sees("can download and list keys starting with a/");
    builder.press(ENTER).sees("The trash is empty");
    assert_eq!(
        (sandbox.read("policies/mine.toml").as_str(), files_in(&sandbox, "config/origins")),
        (POLICY, 0)
    );
}

#[test]
fn replaced_text_is_not_shown_and_never_replaces_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.txt", "a whispered word");
    sandbox.run("mint example:drop-box -o notes.txt --force").ok();

    let mut builder = trash_of(&sandbox);
    builder.sees("so it is not shown");
    builder.press(ENTER).sees("already exists");
    builder.enter("\x15config/secrets/prod").sees("r2mint's own files");
    builder.enter("\x15~/notes.old").sees("Restored ~/notes.old");

    assert!(sandbox.read("notes.old") == "a whispered word" && sandbox.read("notes.txt").contains("AWS_"));
    assert!(!builder.raw().contains("whispered"));
}

#[test]
fn discarded_work_opens_again() {
    let sandbox = Sandbox::new();
    sandbox.builder("edit example:drop-box").enter("pkept/").press("q").answer("discard").exit_code();

    let mut builder = trash_of(&sandbox);
    builder.sees("unsaved changes to example drop-box");
    builder.press(ENTER).sees("prefix  kept/");
}

#[test]
fn what_an_older_release_put_there_is_restored_too() {
    let sandbox = Sandbox::new();
    sandbox.write("config/trash/1790000002-0a0b0c0d-my-policy.toml", POLICY);
    sandbox.write("config/trash/1790000001-0a0b0c0d-.env", "A=b");

    let mut builder = trash_of(&sandbox);
    builder.press(ENTER).sees("Restored ~/config/policies/my-policy.toml");
    builder.press(ENTER).sees("Restore to");
    builder.press(ENTER).sees("Restored .env");
    assert_eq!(sandbox.read(".env"), "A=b");
}

#[test]
fn emptying_asks_and_takes_only_what_was_listed() {
    let sandbox = Sandbox::new();
    sandbox.write("target", "stays");
    (1..=3)
        .for_each(|number| sandbox.write(&format!("config/trash/179000000{number}-0a0b0c0d-p.toml"), POLICY));
    std::os::unix::fs::symlink(sandbox.home.join("target"), sandbox.home.join("config/trash/link")).unwrap();

    let mut builder = trash_of(&sandbox);
    builder.press(ERASE).sees("empty the trash of its 4 files");
    builder.press(ENTER).press(ERASE).answer("delete this one").sees("Deleted 1 file for good");
    assert_eq!(files_in(&sandbox, "config/trash"), 3);

    builder.press(ERASE).sees("empty the trash of its");
    sandbox.write("config/trash/1790000009-0a0b0c0d-late.toml", POLICY);
    builder.answer("empty the trash ").sees("Deleted 3 files for good");
    builder.sees("late.toml");
    assert_eq!((files_in(&sandbox, "config/trash"), sandbox.read("target").as_str()), (1, "stays"));
}
