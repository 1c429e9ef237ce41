//! Unsaved work: all of it is offered, none of it is deleted, and a failure to keep it is said.

use crate::support::*;

fn leave_draft(sandbox: &Sandbox, example: &str) {
    sandbox.builder(&format!("edit {example}")).press(ESC).enter("pkept/").press("\x03").exit_code();
}

fn texts_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let mut files = Sandbox::files_under(&sandbox.home.join("config").join(folder));
    files.retain(|name, _| name.ends_with(".json"));
    files.into_values().map(|bytes| String::from_utf8(bytes).unwrap()).collect()
}

fn with_four_drafts() -> Sandbox {
    let sandbox = Sandbox::new();
    leave_draft(&sandbox, "example:drop-box");
    leave_draft(&sandbox, "example:browse-folder");
    sandbox.write("config/drafts/2-cut.json", r#"{"version":2,"work":{"buck"#);
    sandbox.write("config/drafts/3-newer.json", r#"{"version":3,"work":{}}"#);
    sandbox
}

#[test]
fn every_draft_is_listed_and_one_that_cannot_be_opened_says_why() {
    let sandbox = with_four_drafts();
    let open_later = |sandbox: &Sandbox| {
        let mut builder = sandbox.builder("edit example:sync-backup");
        builder.sees(":start lists it");
        builder.command("start");
        builder
    };
    for open in [Sandbox::start_screen, open_later] {
        let mut builder = open(&sandbox);
        for label in ["example drop-box", "example browse-folder", "2-cut.json", "3-newer.json"] {
            builder.sees(label);
        }

        builder.press("jj").sees("from a newer");
        builder.press("j").sees("cut off");
        builder.press("\x03").exit_code();
    }
    assert_eq!(texts_in(&sandbox, "drafts").len(), 4);
}

#[test]
fn a_discarded_draft_goes_to_the_trash_and_the_others_stay() {
    let sandbox = with_four_drafts();
    let before = texts_in(&sandbox, "drafts");

    let mut builder = sandbox.start_screen();
    builder.press("\x18").answer("discard").sees("Moved to the trash");
    builder.press(ENTER).sees("prefix  kept/");
    builder.command("start").sees("2-cut.json");
    builder.press("\x03").exit_code();

    assert_eq!(texts_in(&sandbox, "trash"), before[1..2]);
    assert_eq!(texts_in(&sandbox, "drafts").len(), 3);
}

#[test]
fn a_draft_that_cannot_be_kept_is_said_and_tried_again() {
    let sandbox = Sandbox::new();
    // Every write then fails, as on a full disk.
    sandbox.write("config/drafts", "in the way");

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.enter("pkept/").sees("not being kept: cannot write");
    builder.press("4").sees("not being kept. Trying again");

    std::fs::remove_file(sandbox.home.join("config/drafts")).unwrap();
    builder.sees("being kept again");
    assert!(texts_in(&sandbox, "drafts")[0].contains("kept/"));
}

#[test]
fn changes_that_are_discarded_on_the_way_out_can_be_brought_back() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.builder("edit example:drop-box").enter("pkept/").press("q").answer("discard").exit_code(),
        0
    );

    sandbox.shell("mkdir -p config/drafts && mv config/trash/*.json config/drafts").ok();
    sandbox.start_screen().press(ENTER).sees("prefix  kept/");
}
