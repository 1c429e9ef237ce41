//! Renaming, duplicating and deleting in the library loses nothing.

use crate::support::*;

const POLICY: &str = "# mine\r\nbucket = 'logs'\r\nscope = 'object-read-only'\r\nprefixes = ['a/']\r\n";
const RENAME: &str = "\x12";
const DUPLICATE: &str = "\x04";
const DELETE: &str = "\x18";
const UNDO: &str = "\x15";

fn with_policies(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| sandbox.write(&format!("policies/{name}.toml"), POLICY));
    sandbox
}

#[test]
fn a_rename_overwrites_nothing_and_the_open_policy_follows_it() {
    let sandbox = with_policies(&["mine", "taken"]);
    let mut builder = sandbox.builder("edit mine");
    builder.press("L").press(RENAME).enter("taken").sees("already exists");
    builder.enter("\x15../out").sees("that is not a name");
    builder.enter("\x15ours").sees("Renamed to policies/ours.toml");
    assert!(!sandbox.has("policies/mine.toml") && sandbox.read("policies/ours.toml") == POLICY);

    builder.press(ESC).press("4ls").sees("Saved policies/ours.toml");
    assert!(!sandbox.has("policies/mine.toml") && sandbox.read("policies/taken.toml") == POLICY);
}

#[test]
fn a_file_or_an_example_is_duplicated_byte_for_byte() {
    let sandbox = with_policies(&["mine"]);
    let mut builder = sandbox.builder("edit");
    builder.press("L").press(DUPLICATE).enter("twin").sees("Copied to policies/twin.toml");
    assert_eq!(sandbox.read("policies/twin.toml"), POLICY);

    builder.press("drop-box").press(DELETE).sees("An example is built in");
    builder.press(DUPLICATE).enter("inbox").sees("Copied to policies/inbox.toml");
    assert_eq!(sandbox.read("policies/inbox.toml"), include_str!("../../../policies/drop-box.toml"));
    builder.press(ENTER).sees("Opened policies/inbox.toml");
}

#[test]
fn deletes_are_undone_in_turn_also_after_the_library_was_closed() {
    let sandbox = with_policies(&["one", "two"]);
    sandbox.set_mode("policies/one.toml", 0o640);
    let mut builder = sandbox.builder("edit one");
    builder.press("L").press(DELETE).press(DELETE).sees("Moved policies/two.toml to the trash");
    assert_eq!(Sandbox::files_under(&sandbox.home.join("policies")).len(), 0);

    builder.press(ESC).press("q").sees("unsaved changes");
    sandbox.write("policies/two.toml", "a newer file");
    builder.press("kL").press(UNDO).sees("already exists");
    assert_eq!(sandbox.read("policies/two.toml"), "a newer file");

    std::fs::remove_file(sandbox.home.join("policies/two.toml")).unwrap();
    builder.press(ESC).press(UNDO).press(UNDO).sees("Restored policies/one.toml");
    assert_eq!(
        (sandbox.read("policies/one.toml").as_str(), sandbox.mode("policies/one.toml")),
        (POLICY, 0o640)
    );
    assert_eq!(builder.press(ESC).press("q").exit_code(), 0);
}
