//! Saving from the builder: nothing is lost.

use crate::support::*;

const COMMENTED: &str =
    "# Why this exists\nbucket = 'logs' # ours\npermission = 'object-read-only'\nttl = '5m'\n";

#[test]
fn a_named_file_is_saved_at_once_with_its_comments_link_and_mode() {
    let sandbox = Sandbox::new();
    sandbox.write("real.toml", COMMENTED.replace('\n', "\r\n"));
    sandbox.set_mode("real.toml", 0o640);
    std::os::unix::fs::symlink("real.toml", sandbox.home.join("link.toml")).unwrap();
    sandbox.builder("edit link.toml").press("4→s").sees("Saved link.toml");
    assert_eq!(sandbox.read("real.toml"), COMMENTED.replace("'5m'", "\"15m\"").replace('\n', "\r\n"));
    assert!(sandbox.home.join("link.toml").is_symlink() && sandbox.mode("real.toml") == 0o640);
}

#[test]
fn another_file_or_a_changed_one_is_not_overwritten_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/mine.toml", COMMENTED);
    sandbox.write("policies/other.toml", "theirs");
    let mut builder = sandbox.builder("edit mine");
    builder.enter("Sother").sees("policies/other.toml already exists");
    builder.press(ENTER).press(ESC).stops_seeing("Save as");
    sandbox.write("policies/mine.toml", "edited elsewhere");
    builder.press("4→s").sees("has changed on disk");
    assert_eq!(
        [sandbox.read("policies/other.toml"), sandbox.read("policies/mine.toml")],
        ["theirs", "edited elsewhere"]
    );
    builder.answer("overwrite it").sees("Saved");
    assert!(sandbox.read("policies/mine.toml").contains("15m"));
}

#[test]
fn a_save_that_fails_midway_leaves_the_old_file_and_the_draft() {
    let sandbox = Sandbox::new();
    let long = format!("{COMMENTED}#{}\n", "x".repeat(4000));
    sandbox.write("p.toml", &long);
    // The file size limit makes the write fail part of the way through, as a full disk does.
    let mut builder =
        sandbox.in_terminal("sh", &["-c", "trap '' XFSZ; ulimit -f 1; exec r2mint edit p.toml"]);
    builder.sees("╭ Policy");
    builder.press("4→s").sees("Not saved");
    builder.press(ESC).sees("p.toml  wider than saved");
    assert_eq!(sandbox.read("p.toml"), long);
    assert!(!Sandbox::files_under(&sandbox.home).keys().any(|name| name.starts_with(".r2mint-")));
}

#[test]
fn quitting_asks_about_unsaved_changes() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("4→q").sees("unsaved changes");
    builder.press(ENTER).stops_seeing("unsaved changes");
    assert_eq!(builder.press("q").answer("save").enter("").exit_code(), 0);
    assert!(sandbox.read("config/policies/drop-box.toml").contains("ttl = \"1h\""));
    assert_eq!(sandbox.builder("edit example:drop-box").press("4→q").answer("discard").exit_code(), 0);
    assert!(Sandbox::files_under(&sandbox.home.join("config/drafts")).is_empty());
}

#[test]
fn unsaved_work_survives_a_dropped_connection_or_a_kill_without_a_half_typed_path() {
    for signal in ["HUP", "KILL", "ctrl-c"] {
        let sandbox = Sandbox::new();
        sandbox.write("p.toml", COMMENTED);
        let mut builder = sandbox.builder("edit p.toml");
        builder.enter("pdone/").press("phalf-typ").sees("half-typ");
        if signal == "KILL" {
            let drafts = || Sandbox::files_under(&sandbox.home.join("config/drafts"));
            assert!(eventually(|| drafts()
                .iter()
                .any(|(name, bytes)| name.ends_with(".json")
                    && String::from_utf8_lossy(bytes).contains("done/"))));
            // A builder that still runs keeps its draft to itself.
            assert_eq!(sandbox.builder("edit").command("quit").exit_code(), 0);
        }
        if signal == "ctrl-c" {
            builder.press("\x03");
        } else {
            builder.signal(signal);
        }
        builder.exit_code();

        let mut builder = sandbox.start_screen();
        builder.sees("Unsaved work");
        builder.press(ENTER).sees("prefix  done/");
        assert_eq!(builder.press("sq").exit_code(), 0);
        assert_eq!(sandbox.read("p.toml"), format!("{COMMENTED}prefixes = [\"done/\"]\n"));
        assert_eq!(sandbox.builder("edit").command("quit").exit_code(), 0);
    }
}

#[test]
fn the_library_shows_a_broken_file_beside_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/a-broken.toml", "bucket = 'logs'\nttl = 15m");
    let mut builder = sandbox.builder("edit");
    builder.press("L").sees("must be quoted");
    builder.press("backup").sees("Let a backup job");
    builder.press(ENTER).sees("example sync-backup");
}

#[test]
fn saving_first_and_then_opening_the_same_file_opens_what_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/mine.toml", COMMENTED);
    let mut builder = sandbox.builder("edit mine");
    builder.enter("pnarrow/").enter("Lmine").sees("unsaved changes");
    builder.answer("save").sees("Opened policies/mine.toml");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1))["paths"]["prefixPaths"][0], "narrow/");
}

#[test]
fn the_comments_among_the_actions_survive_a_change_to_a_scope() {
    let sandbox = Sandbox::new();
    sandbox.builder("edit example:large-upload").enter("2 s").sees("Saved");
    let saved = sandbox.read("config/policies/large-upload.toml");
    assert!(saved.contains("scope = ") && saved.contains("# to resume"), "{saved}");
}

#[test]
fn y_answers_no_question() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("4→qy").sees("y does nothing here");
    builder.sees("› keep editing");
}
