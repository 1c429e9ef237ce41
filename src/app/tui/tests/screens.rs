//! Snapshots of each screen at 60x18, 80x24 and 120x36. `INSTA_UPDATE=always cargo test` rewrites them.

use super::driver::{Driver, Parent, START_TIME};
use super::world::{World, some_mints};
use crate::app::tui::commands::{Command, TABLE};
use crate::app::tui::input::Input;
use crate::app::tui::message::Message;
use crate::app::tui::workspace::Export;
use crate::policy::Action;

/// A name, the example that is open, and the keys that lead to the screen.
const SCREENS: [(&str, Option<&str>, &str); 43] = [
    ("chooser_search", Some("drop-box"), "c/aws"),
    ("chooser_signers", Some("drop-box"), "g"),
    ("chooser_note", Some("drop-box"), "ch"),
    ("marked_paths", Some("drop-box"), "pa/\npb/\nkk  "),
    ("zoomed_paths", Some("drop-box"), "3z"),
    ("completion", Some("drop-box"), "pusers/"),
    ("browser_range", Some("publish-site"), "3dbljv"),
    ("zoomed_actions", Some("drop-box"), "2z"),
    ("zoomed_preview", Some("sync-backup"), "vlz"),
    ("empty", None, ""),
    ("bucket", None, "\nre"),
    ("scopes", Some("publish-site"), "2jjj "),
    ("actions", Some("drop-box"), "2l4lll3pusers/42\n"),
    ("path_editor", Some("user-folder"), "o/a*"),
    ("lifetime", Some("drop-box"), "4\n"),
    ("jwt", Some("share-one-object"), "v"),
    ("toml", Some("sync-backup"), "vl"),
    ("output", Some("drop-box"), "vh"),
    ("chooser", Some("drop-box"), "cjjjj"),
    ("copied", Some("drop-box"), "c\n"),
    ("variables", Some("user-folder"), "$..\n"),
    ("library", None, "Lfold"),
    ("browser", Some("user-folder"), "$42\nbjj\n"),
    ("trial", Some("browse-folder"), "tphotos-private/a"),
    ("verify", Some("browse-folder"), "V"),
    ("connect", None, "C0a1b"),
    ("save_as", Some("drop-box"), "s"),
    ("merge", Some("drop-box"), "cjjjw.env\n"),
    ("unsaved", Some("drop-box"), "3dq"),
    ("help", None, "?"),
    ("start", None, "0j"),
    ("palette", Some("drop-box"), ":co"),
    ("wider", Some("drop-box"), "2lj pinb\n"),
    ("whole_bucket", Some("publish-site"), "WW"),
    ("widening_fix", Some("drop-box"), "oimg/*\nf"),
    ("link", Some("share-one-object"), ":presigned\n"),
    ("note", Some("browse-folder"), ":note\n"),
    ("run_prompt", Some("drop-box"), "!aws s3 cp"),
    ("run_in_demo", None, "!"),
    ("compare", Some("publish-site"), "2m pdocs/\n4lD"),
    ("compare_with", Some("drop-box"), "Dobro"),
    ("compare_other", Some("drop-box"), "Dobro\n"),
    ("verify_all", Some("browse-folder"), "Va"),
];

#[test]
fn the_ledgers_screens_match_their_snapshots() {
    let screens = [
        ("ledger", "H"),
        ("ledger_search", "Hdelete"),
        ("by_hand", "H\x18"),
        ("start_live", "0"),
        ("chooser_for", "cfana\nr"),
    ];

    for (name, keys) in screens {
        let world = World { mints: some_mints(START_TIME), ..World::default() };
        assert_snapshots(name, Driver::open(world, Some("drop-box"), Parent::Ready).press(keys));
    }
}

#[test]
fn the_librarys_screens_match_their_snapshots() {
    let policy = |bucket: &str, rest: &str| format!("bucket = '{bucket}'\n{rest}");
    let files = [
        (
            "customer-exports-production-eu",
            policy("exports", "scope = 'object-read-write'\nprefixes = ['eu/${customer}/']"),
        ),
        (
            "customer-exports-production-us",
            policy("exports", "scope = 'object-read-only'\nprefixes = ['us/', 'all/']"),
        ),
        ("everything", policy("uploads", "scope = 'admin-read-write'\nttl = '7d'")),
        ("half-done", policy("logs", "scope =")),
    ];
    let files = files.map(|(name, text)| (format!("policies/{name}.toml").into(), text));

    for (name, keys) in [
        ("library_table", "L\x13\x13"),
        ("library_who_can", "L\tusers/42/a.png"),
        ("library_compare", "L\x0fus\n"),
        ("trash", "L\x18\x18\t\t\t\t"),
        ("trash_emptying", "L\x18\x18\t\t\t\t\x18"),
    ] {
        let world = World { files: files.clone().into(), mints: some_mints(START_TIME), ..World::default() };
        assert_snapshots(name, Driver::open(world, None, Parent::Ready).press(keys));
    }
}

#[test]
fn screens_match_their_snapshots() {
    for (name, example, keys) in SCREENS {
        let mut driver = Driver::open(
            World::default(),
            example,
            if example.is_some() { Parent::Ready } else { Parent::Demo },
        );
        driver.press(keys);
        assert_snapshots(name, &mut driver);
    }
}

fn assert_snapshots(name: &str, driver: &mut Driver) {
    let all = [(60, 18), (80, 24), (120, 36)]
        .map(|(width, height)| driver.resize(width, height).to_owned())
        .join("\n");
    let folder = "../../../../tests/snapshots";

    insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, all);
    });
}

#[test]
fn the_screens_of_a_run_match_their_snapshots() {
    use Action::*;

    let mut driver = Driver::open(World::default(), None, Parent::Ready);
    driver
        .press("\nwebsite\n!aws s3 sync dist s3://website/public/\n")
        .job_sends(&[(ListObjectsV2, "public/")], false);
    driver
        .press("a\n")
        .job_sends(&[(PutObject, "public/index.html"), (PutObject, "public/app.js")], false)
        .press("a\n");

    driver.job_sends(&[(HeadBucket, ""), (DeleteObject, "public/old.html")], false).press("x");
    assert_snapshots(
        "run",
        driver.job_sends(&[(CreateMultipartUpload, "video/2026-12-24/intro.mp4")], false),
    );
    assert_snapshots("run_allow", driver.press("a"));
    assert_snapshots("run_leaving", driver.press("j\n\x1b"));
    assert_snapshots("run_tighten", driver.press("k").job_sends(&[], true).press("T"));
}

#[test]
fn a_pasted_error_matches_its_snapshot() {
    let mut driver = Driver::open(World::default(), Some("drop-box"), Parent::Ready);
    let token = driver.press("c\n").workspace().current_credential().unwrap().render(Export::SessionToken);

    let error = "upload failed: a to s3://uploads/out/a An error occurred (AccessDenied) when calling the PutObject operation";
    driver.send(Message::Input(Input::Paste(format!("{error}\n{}", token.expose()).into())));
    assert_snapshots("pasted_error", &mut driver);
}

#[test]
fn every_screen_draws_at_any_size() {
    for (name, example, keys) in SCREENS {
        let mut driver = Driver::open(World::default(), example, Parent::Ready);
        driver.press(keys);
        for (width, height) in [
            (1, 1),
            (2, 40),
            (200, 1),
            (59, 30),
            (90, 17),
            (60, 18),
            (79, 40),
            (200, 18),
            (119, 29),
            (120, 22),
            (121, 30),
            (300, 80),
        ] {
            let is_too_small = width < 60 || height < 18;
            let screen = driver.resize(width, height);
            assert_eq!(screen.contains(['╭', '┏']), !is_too_small, "{name} at {width}x{height}");
        }
    }
}

#[test]
fn help_shows_every_documented_key_whole_at_80x24() {
    let screen = Driver::open(World::default(), None, Parent::Demo).press("?").screen.clone();
    for entry in TABLE.iter().filter(|entry| entry.is_in_help) {
        assert!(screen.contains(entry.name), "{} is missing", entry.name);
    }
}

#[test]
fn the_manual_lists_every_documented_key() {
    let manual = include_str!("../../../../docs/builder.md").to_lowercase();
    for entry in TABLE
        .iter()
        .filter(|entry| entry.binding.command != Command::InPanel && !entry.binding.keys.is_empty())
    {
        let key = entry.binding.keys[0].to_string().to_lowercase();
        assert!(manual.contains(&format!("`{key}`")), "{key} is missing");
    }
}
