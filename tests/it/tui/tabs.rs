//! A file of several policies in the builder.

use crate::support::*;

const TWO: &str = "\
# The nightly job.
[[policy]]
bucket = 'uploads' # what it reads
actions = ['GetObject']
prefixes = ['in/']

# Its results.
[[policy]]
bucket = 'media'
actions = ['PutObject']
prefixes = ['out/']
";

fn with_two_policies() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("two.toml", TWO);
    sandbox
}

#[test]
fn an_edit_changes_only_the_policy_on_the_form_and_keeps_every_comment() {
    let sandbox = with_two_policies();
    let mut builder = sandbox.builder("edit two.toml");
    builder.press("]").enter("plogs/").sees("prefix  logs/");
    builder.press("s").sees("Saved");

    assert_eq!(sandbox.read("two.toml"), TWO.replace("['out/']", r#"["out/", "logs/"]"#));
}

#[test]
fn undo_brings_a_dropped_policy_back_and_a_save_loses_no_comment() {
    let sandbox = with_two_policies();
    let mut builder = sandbox.builder("edit two.toml");
    builder.press("]").command("drop").sees("Dropped policy 2");
    builder.press("u").sees("out/");
    builder.command("drop").press("s").sees("Saved");

    let saved = sandbox.read("two.toml");
    assert_eq!(saved.matches('#').count(), 3, "{saved}");
    assert!(!saved.contains("media"), "{saved}");
    assert_eq!(sandbox.run("mint two.toml").claims()["bucket"], "uploads");
}

#[test]
fn an_unfinished_policy_is_neither_saved_nor_left_out() {
    let sandbox = with_two_policies();
    let mut builder = sandbox.builder("edit two.toml");
    builder.command("another").sees("unfinished");
    builder.press(ESC).press("]").press("s").sees("needs");

    assert_eq!(sandbox.read("two.toml"), TWO);
}

#[test]
fn a_verdict_on_one_policy_says_which() {
    let sandbox = with_two_policies();
    let mut builder = sandbox.builder("edit two.toml");

    builder.command("verify").sees("policy 1 of 2 passed on");
    builder.press(ESC).press("]").command("verify").sees("policy 2 of 2 passed on");
}
