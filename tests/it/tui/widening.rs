//! The builder widens a policy only when asked, and then says so.

use crate::support::*;
use serde_json::json;

#[test]
fn deleting_the_last_path_leaves_the_policy_unfinished() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("3d").sees("No path is left");
    for key in ["c", ":reveal\r", "s", ":verify\r"] {
        builder.press("2").stops_seeing("needs a path first");
        builder.press(key).sees("needs a path first");
    }
    assert!(!sandbox.has("config/history.db"));

    builder.press("u").sees("prefix  inbox/");
    builder.enter("").enter("\x15").sees("A path cannot be empty");
    builder.press(ESC).press("U").sees("no path yet");
}

#[test]
fn only_w_or_a_file_reaches_the_whole_bucket() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("W").sees("This drops 1 path");
    builder.press(ENTER).stops_seeing("This drops 1 path");
    builder.sees("prefix  inbox/");
    builder.command("whole").answer("open the whole bucket").sees("wider than saved: + EVERY KEY");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1)).get("paths"), None);

    sandbox.write("all.toml", "bucket = 'logs'\nscope = 'object-read-only'");
    let mut builder = sandbox.builder("edit all.toml");
    builder.sees("! whole bucket");
    builder.enter("pa/").press("d").sees("no path yet");

    let mut builder = sandbox.builder("edit --bucket logs");
    builder.press("c").sees("needs a path first");
    builder.press("W").answer("open the whole bucket").sees("! whole bucket");
}

#[test]
fn each_widening_shows_in_the_title_at_any_size() {
    for (columns, rows) in [(120, 36), (80, 24), (60, 18)] {
        let mut builder = Sandbox::new().builder("edit example:drop-box");
        builder.resize(columns, rows).stops_seeing(if columns < 120 { "╮╭" } else { "Too small" });
        builder.press("2→→→↓↓ ").sees("wider than saved: + DeleteObject");
        builder.sees("Wider: + DeleteObject");
        builder.press("u4→").sees("wider than saved: + lasts 1h");
        builder.press("←←↑").stops_seeing("wider than saved");

        // Also while it is being typed.
        builder.enter("").press("\x7f").sees("wider than saved: + inbox");
        builder.press("/deeper/").stops_seeing("wider than saved");
    }
}

#[test]
fn a_fix_shows_its_result_and_asks_if_it_widens() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.enter("pusers/42").press("f").sees("Fixed: it is now the prefix \"users/42/\"");

    builder.enter("oimg/*").press("f").sees("This fix widens the policy");
    builder.press(ENTER).stops_seeing("This fix widens the policy");
    builder.sees("object  img/*");
    builder.press("f").answer("widen it").sees("prefix  img/");

    builder.enter("phttps://files.example.com/home/").press("f").sees("\"home/\".");
    builder.answer("widen it").sees("prefix  home/");
}

#[test]
fn space_grants_nothing_while_a_folder_loads() {
    let server = Mock::start(|request| match request.query("prefix").as_deref() {
        Some("") => Reply::new(
            200,
            "<ListBucketResult><CommonPrefixes><Prefix>slow/</Prefix></CommonPrefixes></ListBucketResult>",
        ),
        _ => Reply::Stall,
    });
    let mut builder = Sandbox::new().with_s3(&server).builder("edit example:drop-box");
    builder.press("b").sees("1 item");
    builder.press(ENTER).sees("Browse uploads/slow/");
    builder.stops_seeing("1 item");
    builder.sees("listing…");
    assert!(!builder.screen().contains("0 items"));

    let copied = builder.press(" ").press(ESC).enter("c").clipboard(1);
    assert_eq!(claims_in(&copied)["paths"]["prefixPaths"], json!(["inbox/"]));
}

#[test]
fn the_browser_unticks_and_right_adds_no_object() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("b").sees("[✓] inbox/");
    builder.press(" ").sees("[ ] inbox/");
    builder.sees("No path is left");

    builder.press("→").sees("[ ] scan-001.pdf");
    builder.press("→ ").sees("[✓] scan-001.pdf");
}

#[test]
fn the_jurisdiction_changes_only_aloud_and_esc_takes_it_back() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.enter("1").sees("search, or type a name");
    builder.press("\t").sees("jurisdiction eu");
    builder.press(ESC).press("→").sees("The jurisdiction is now eu");
    assert_eq!(builder.command("undo").command("quit").exit_code(), 0);
}

#[test]
fn the_lifetime_picker_opens_at_the_current_value_and_has_2h() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.enter("4").sees("2 hours, until");
    builder.enter("");
    assert_eq!(builder.press("q").exit_code(), 0);
}

#[test]
fn marked_paths_are_deleted_in_one_step_and_marks_end_with_any_other_change() {
    let mut builder =
        Sandbox::new().builder("edit --bucket logs --prefix a/ --prefix b/ --prefix c/ --object d");
    builder.press("3 j ").sees("2 of 4 marked");
    builder.press("d").sees("[\"b/\"]");
    builder.sees("Deleted \"a/\" and \"c/\"");

    builder.press("u ").sees("1 of 4 marked");
    builder.enter("pe/").stops_seeing("marked");
    builder.press("\0").press(ESC).press("d").sees("prefix  c/");
    builder.stops_seeing("prefix  e/");

    builder.press("\0dc").sees("needs a path first");
}
