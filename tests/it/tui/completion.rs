//! A path field completes from the bucket, or else from the policy.

use crate::support::*;
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const KEYS: [&str; 5] = [
    "archive/a",
    "customers/acme/2025/a",
    "customers/acme/2026/invoices/1.pdf",
    "customers/acme/2026/logs/a",
    "customers/bolt/a",
];

fn editing(server: &Mock, paths: &str) -> Pty {
    Sandbox::new().with_s3(server).builder(&format!("edit --bucket files {paths}"))
}

#[test]
fn a_folder_four_levels_deep_is_chosen_in_6_keys() {
    let server = Mock::with_keys(KEYS);
    let mut builder = editing(&server, "");

    builder.press("p").name("c").sees("prefix  customers/");
    builder.press(RIGHT).sees("prefix  customers/acme/");
    builder.press(RIGHT).name("2026").sees("prefix  customers/acme/2026/");
    builder.press(RIGHT).sees("prefix  customers/acme/2026/invoices/");
    builder.press(RIGHT).press(ENTER);
    assert_eq!(builder.keys_pressed(), 6);

    let claims = claims_in(&builder.enter("c").clipboard(1));
    assert_eq!(claims["paths"]["prefixPaths"], json!(["customers/acme/2026/invoices/"]));
    assert!(server.folders_listed().iter().all(|folder| folder.is_empty() || folder.ends_with('/')));
}

#[test]
fn enter_takes_what_was_typed_or_chosen_and_never_what_is_only_offered() {
    let mut builder = editing(&Mock::with_keys(KEYS), "");
    builder.press("parch").sees("prefix  archive/");
    builder.press(ENTER).sees("[\"arch\"]");

    builder.press("upcustomers/").sees("bolt/");
    builder.press(DOWN).press(DOWN).press(ENTER).sees("[\"customers/bolt/\"]");

    // Past the last choice comes what was typed.
    builder.press("upcustomers/").press(&DOWN.repeat(3)).enter("x/").sees("[\"customers/x/\"]");
}

#[test]
fn a_late_listing_changes_nothing_that_was_typed() {
    let (keys, released) = (bucket::sorted(KEYS), Arc::new(AtomicBool::new(false)));
    let gate = Arc::clone(&released);
    let server = Mock::start(move |request| {
        assert!(eventually(|| gate.load(Ordering::SeqCst)));
        bucket::listing(&keys, request)
    });

    let mut builder = editing(&server, "");
    builder.press("pcu").press(RIGHT).press("st").sees("listing…");
    released.store(true, Ordering::SeqCst);
    builder.sees("prefix  customers/");
    builder.press(ENTER).sees("[\"cust\"]");
    assert_eq!(server.folders_listed(), [""]);
}

#[test]
fn typing_goes_on_whatever_becomes_of_the_listing() {
    let replies: [fn() -> Reply; 4] = [
        || Reply::Stall,
        || Reply::CutOff,
        || Reply::s3_error(403, "AccessDenied"),
        || Reply::new(200, "<ListBucketResult></ListBucketResult>"),
    ];

    for reply in replies {
        let mut builder = editing(&Mock::start(move |_| reply()), "--prefix own/deep/");
        builder.press("po").press(RIGHT).enter("new/").sees("prefix  own/new/");
        assert_eq!(builder.press("q").answer("discard").exit_code(), 0);
    }
}

#[test]
fn it_reads_only_as_many_pages_as_the_typed_name_needs() {
    let server = Mock::with_keys((0..24_000).map(|number| format!("key-{number:05}")));
    let mut builder = editing(&server, "");

    builder.press("o").sees("200+ names");
    builder.press("key-0250").sees("key-02507");
    assert_eq!(server.folders_listed().len(), 3);
}

#[test]
fn a_folder_that_is_known_not_to_be_there_is_not_asked_for() {
    let server = Mock::with_keys(KEYS);
    let mut builder = editing(&server, "");

    builder.press("p").sees("archive/");
    builder.enter("nowhere/at/").sees("matches nothing yet");
    assert_eq!(server.folders_listed(), [""]);
}

#[test]
fn a_real_key_never_becomes_a_variable() {
    let mut builder =
        editing(&Mock::with_keys(["a${b}/c", "users/7/photos/d"]), "--prefix users/${user}/x/ --var user=7");
    builder.press("pa").sees("prefix  a$${b}/");
    builder.press("$").stops_seeing("/ →");
    builder.press("\x7f").press(RIGHT).press(ENTER).sees("\"a${b}/\"");

    builder.press("pusers/$").press(RIGHT).sees("${user}/photos/ →");
    builder.press(RIGHT).press(ENTER).sees("prefix  users/${user}/photos/");
}

#[test]
fn a_task_offers_the_browser_for_its_folder() {
    let mut builder = Sandbox::new().start_screen();
    builder.press(ENTER).enter("media").sees("enter browse the bucket");
    builder.press(ENTER).sees("[ ] photos/");

    let copied = builder.press("↓ ").press(ESC).enter("c").clipboard(1);
    assert_eq!(claims_in(&copied)["paths"]["prefixPaths"], json!(["photos/"]));
}

#[test]
fn the_key_of_a_trial_and_of_a_link_completes_too() {
    let mut builder = editing(&Mock::with_keys(KEYS), "--prefix archive/");
    builder.command("try").press(RIGHT).sees("Key     archive/a");
    builder.press(RIGHT).sees("\"archive/a\" starts with");

    builder.press(ESC).enter(":link").sees("archive/a");
    assert!(builder.press(RIGHT).press(ENTER).clipboard(1).contains("/files/archive/a?"));
}
