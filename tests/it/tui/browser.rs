//! Moving through a bucket, and ticking what is in it.

use crate::support::*;
use serde_json::{Value, json};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const KEYS: [&str; 8] = [
    "docs/a.txt",
    "docs/b.txt",
    "docs/c.pdf",
    "docs/d.txt",
    "docs/old/e.txt",
    "img/cat.jpg",
    "readme",
    "video/raw/take.mov",
];

fn browsing(server: &Mock, paths: &str) -> Pty {
    let mut builder = Sandbox::new().with_s3(server).builder(&format!("edit --bucket files {paths}"));
    builder.press("b").sees("NAME");
    builder
}

fn minted_paths(builder: &mut Pty) -> Value {
    claims_in(&builder.press(ESC).enter("c").clipboard(1))["paths"].clone()
}

#[track_caller]
fn has_row(builder: &Pty, parts: &[&str]) {
    let is_it =
        |line: &str| parts.iter().try_fold(line, |rest, part| Some(rest.split_once(part)?.1)).is_some();
    assert!(eventually(|| builder.screen().lines().any(is_it)), "no row of {parts:?}:\n{}", builder.screen());
}

#[test]
fn three_columns_show_what_is_above_here_and_inside() {
    let mut builder = browsing(&Mock::with_keys(KEYS), "");
    has_row(&builder, &["files", "old/"]);

    builder.press("→").sees("files/docs/");
    has_row(&builder, &["docs/", "filter", "e.txt"]);
    has_row(&builder, &["[ ] b.txt", "1 B", "2026-05-28 19:26"]);
    builder.press("↓").sees("does not reach");
}

#[test]
fn a_listed_folder_is_not_asked_for_again_until_a_refresh() {
    let server = Mock::with_keys(KEYS);
    let mut builder = browsing(&server, "");
    builder.sees("5 inside");
    builder.press("→").sees("1 inside");
    assert_eq!(server.folders_listed(), ["", "docs/", "docs/old/"]);

    builder.press("→←←→").press(ESC).press("pdocs/old/").press(ESC).press("b").sees("files/docs/ ");
    builder.press("\x1b[F").press(" ").sees("Added the object \"docs/d.txt\"");
    assert_eq!(server.folders_listed().len(), 3);

    builder.press("\x07");
    assert!(eventually(|| server.folders_listed()[3..] == ["docs/", ""]), "{:?}", server.folders_listed());
    builder.press(" ").sees("Removed the object \"docs/d.txt\"");
}

#[test]
fn it_comes_back_to_the_row_that_it_left() {
    let mut builder = browsing(&Mock::with_keys(KEYS), "");
    builder.press("↓↓→").sees("[ ] raw/");
    builder.press("←↑↑→").sees("[ ] c.pdf");
    builder.press("↓↓↓").press("←↓↓→←").press(ESC).press("b ").sees("Added the prefix \"video/\"");
    builder.press("↑↑→ ").sees("Added the object \"docs/c.pdf\"");
}

#[test]
fn it_sorts_by_name_size_and_date() {
    let mut builder = browsing(&Mock::with_keys(["a", "b", "c"]), "");
    for (heading, first) in [("SIZE▾", "c"), ("DATE▾", "a")] {
        builder.press("\x14").sees(heading);
        builder.press(" ").sees(&format!("Added the object \"{first}\""));
    }
    builder.press("\x14↓ ").sees("Added the object \"b\"");
}

#[test]
fn it_marks_what_the_policy_names_covers_and_reaches_in_part() {
    let mut builder =
        browsing(&Mock::with_keys(KEYS), "--prefix img/ --prefix read --object video/raw/take.mov");
    ["[ ] docs/", "[✓] img/", "[-] video/", " ✓  readme"].iter().for_each(|row| builder.sees(row));

    builder.press(ESC).command("whole").answer("open the whole bucket").press("b").sees(" ✓  docs/");
    builder.press(" ").sees("[ ] img/");
}

#[test]
fn a_range_or_all_that_the_filter_shows_is_ticked_in_one_step() {
    let server = Mock::with_keys(KEYS);
    let mut builder = browsing(&server, "");
    builder.press("→").sees("[ ] d.txt");
    builder.press("↓\x16↓↓").sees("3 in the range");
    builder.press(" ").sees("Added 3 paths");
    builder.press("\x16↑ ").sees("Removed 2 paths");
    builder.press("\x19\x19").stops_seeing("[✓]");

    builder.press(".TXT").press("\0").sees("in place of these 3");
    let objects = json!(["docs/a.txt", "docs/b.txt", "docs/d.txt"]);
    assert_eq!(minted_paths(builder.press(ESC)), json!({ "prefixPaths": [], "objectPaths": objects }));
}

#[test]
fn the_folder_is_offered_and_never_taken_unasked() {
    let server = Mock::with_keys((0..24_000).map(|number| format!("logs/day-{number:05}.json")));
    let mut builder = browsing(&server, "--object other");
    builder.press("→").sees("24000 items");
    assert_eq!(server.folders_listed().len(), 1 + 24);

    builder.press("\0").sees("do not fit into a token");
    builder.sees("ctrl-b takes the folder");
    builder.press("\x16↓↓ ").sees("in place of these 3");
    builder.press("\x02").sees("Wider: + logs/");
    assert_eq!(minted_paths(&mut builder), json!({ "prefixPaths": ["logs/"], "objectPaths": ["other"] }));
}

#[test]
fn the_top_of_the_bucket_is_never_offered_as_a_folder() {
    let mut builder = browsing(&Mock::with_keys(["a", "b"]), "");
    builder.press("\0\x02").sees("This is the top of the bucket");
    assert_eq!(minted_paths(&mut builder)["objectPaths"], json!(["a", "b"]));
}

#[test]
fn a_late_page_moves_neither_the_cursor_nor_a_range_and_a_listing_goes_on_where_it_stopped() {
    let keys = bucket::sorted((0..1500).map(|number| format!("big/{number:04}")).chain(["big/z/a".into()]));
    let released = Arc::new(AtomicBool::new(false));
    let gate = Arc::clone(&released);
    let server = Mock::start(move |request| {
        assert!(eventually(|| request.query("continuation-token").is_none() || gate.load(Ordering::SeqCst)));
        bucket::listing(&keys, request)
    });

    let mut builder = browsing(&server, "");
    builder.press("→").sees("1000 items");
    builder.press("\0").sees("not whole yet");
    builder.press("←→↓\x16↓").sees("2 in the range");

    released.store(true, Ordering::SeqCst);
    builder.sees("1501 items");
    assert_eq!(minted_paths(builder.press(" "))["objectPaths"], json!(["big/0001", "big/0002"]));

    let first_pages =
        server.received().into_iter().filter(|request| request.query("continuation-token").is_none());
    assert_eq!(first_pages.filter(|request| request.query("prefix").unwrap() == "big/").count(), 1);
}

#[test]
fn a_listing_that_failed_is_tried_again_by_a_refresh() {
    let keys = bucket::sorted(KEYS);
    let server = Mock::start(move |request| match request.number {
        0 => Reply::s3_error(403, "AccessDenied"),
        _ => bucket::listing(&keys, request),
    });

    let mut builder = Sandbox::new().with_s3(&server).builder("edit --bucket files");
    builder.press("b").sees("may not list this bucket");
    builder.press("\x07").sees("[ ] docs/");
}
