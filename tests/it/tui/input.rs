//! Whatever bytes reach the builder, only what the operator meant as a key acts as one.

use crate::support::*;

#[test]
fn a_paste_without_brackets_adds_its_paths_and_runs_no_key() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("p").sees("photos/ or");
    builder.send("images/\rdocs/\rreports/\r").sees("Added 3 paths");
    for path in ["inbox/", "images/", "docs/", "reports/"] {
        builder.sees(&format!("prefix  {path}"));
    }
    assert!(!builder.raw().contains("and0L"));
}

#[test]
fn a_burst_outside_a_field_changes_nothing() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    for (panel, burst) in [("2", "a b c\r"), ("2", "WW"), ("2", "c\r"), ("5", "wrap\r")] {
        builder.press(panel).stops_seeing("came as a paste");
        builder.send(burst).sees("came as a paste");
    }

    // On the Paths panel, one line waits in the editor.
    builder.press(ESC).press("3").stops_seeing("came as a paste");
    builder.send("dredge\r").sees("object  dredge");
    assert_eq!(builder.press(ESC).press("q").exit_code(), 0);
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn a_line_in_one_burst_fills_a_field_and_confirms_it() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("S").sees("Save as");
    builder.send("quick\r").sees("Saved ~/config/policies/quick.toml");
}

#[test]
fn plain_keys_and_a_held_arrow_work() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("4→").sees("for 1 hour");
    builder.send("c").sees("Copy credentials");
    builder.send(&DOWN.repeat(4)).send("\r");
    assert!(builder.clipboard(1).starts_with('{'));
}

#[test]
fn the_tail_of_a_split_escape_sequence_is_swallowed() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("2");
    // As keys, these tails would open the history, among other things.
    for tail in ["[A", "[H", "OC", "[1;5C"] {
        builder.press("?").sees("Anywhere");
        builder.send("\x1b").stops_seeing("Anywhere");
        builder.send(tail).sees("came as a paste");
    }

    builder.press("4→").sees("for 1 hour");
    assert!(!builder.raw().contains("No mint"));
    assert_eq!(builder.press("uq").exit_code(), 0);
}

#[test]
fn nothing_acts_behind_too_small() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.resize(40, 10).sees("Too small");
    builder.enter("c").press("3d").paste("a/\nb/").press("\x03");

    assert_eq!(builder.exit_code(), 0);
    assert!(!builder.raw().contains("\x1b]52") && !builder.raw().contains("unsaved"));
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn other_keyboards_lose_no_character_and_a_dead_key_says_why() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.send("Q").sees("Q does nothing here");
    builder.send("с").sees("switch the layout");

    builder.press("p").sees("photos/ or");
    builder.send("отчёты写真x").sees("写真x");
    builder.send("\x08").send("\x1b[260;8u").sees("\"отчёты写真Ą\"");
}

#[test]
fn a_policy_is_built_and_copied_at_60x18() {
    let mut builder = Sandbox::new().builder("edit");
    builder.resize(60, 18).sees("2 Operations   object-read-only");
    builder.enter("").enter("media").press("↓↓↓↓ ").sees("· HeadObject");
    builder.press("l").press("\x1b[F").sees("· DeleteObjectsByPrefix");
    builder.press("\x1b[H").press("j ").enter("pphotos/").sees("photos/ in media for 15 minutes");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1))["actions"], serde_json::json!(["PutObject"]));
}
