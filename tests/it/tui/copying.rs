//! The copy dialog: its groups, its search and its memory.

use crate::support::*;

const NOTE: &str = "Temporary credentials";

fn with_a_saved_policy() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("policies/audit.toml", "bucket = 'reports'\nscope = 'object-read-only'\nprefixes = ['2026/']");
    sandbox
}

#[test]
fn a_note_for_a_contractor_takes_4_keys_and_2_in_the_next_builder() {
    let sandbox = with_a_saved_policy();

    let mut builder = sandbox.start_screen();
    builder.press("c").name("note").press("\x06").name("ana").press(ENTER).press(ENTER);
    assert!(builder.clipboard(1).starts_with(NOTE) && builder.keys_pressed() == 4);
    assert_eq!(sandbox.run("history --json").json()[0]["for"], "ana");

    let mut builder = sandbox.start_screen();
    assert!(builder.enter("c").clipboard(1).starts_with(NOTE) && builder.keys_pressed() == 2);
}

#[test]
fn from_the_library_it_takes_4_keys_too() {
    let mut builder = with_a_saved_policy().start_screen();
    builder.press("L").name("audit").press(ENTER).press("c").name("note").press(ENTER);

    assert!(builder.clipboard(1).starts_with(NOTE) && builder.keys_pressed() == 4);
}

#[test]
fn a_search_finds_an_output_by_its_name_its_tool_or_its_use() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    let searches = [
        ("rcl", "type = s3"),
        ("boto", "import boto3"),
        ("zsh", "export "),
        ("contractor", NOTE),
        ("python", "import boto3"),
    ];

    for (number, (word, output)) in searches.into_iter().enumerate() {
        let copied = builder.press("c").enter(word).clipboard(number + 1);
        assert!(copied.contains(output), "{word}: {copied}");
    }

    builder.press("c").enter("nonsense").sees("Nothing matches");
    builder.press("\x15duck").enter("\x0f").sees("Wrote r2-credentials.sql");
    assert_eq!(builder.raw().matches("\x1b]52;").count(), searches.len());
}

#[test]
fn a_memory_that_cannot_be_read_is_ignored_and_left_alone() {
    for stored in [r#"{"version":2,"output":"note"}"#, "{"] {
        let sandbox = Sandbox::new();
        sandbox.write("config/choices.json", stored);

        let mut builder = sandbox.builder("edit example:drop-box");
        assert!(builder.enter("c").clipboard(1).contains("export "));
        builder.enter("c↓").clipboard(2);
        assert_eq!(sandbox.read("config/choices.json"), stored);
    }
}
