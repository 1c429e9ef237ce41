//! Snapshots of each screen at three sizes, with its styles. `INSTA_UPDATE=always cargo test` rewrites them.

use super::driver::{Driver, Parent, START_TIME};
use super::world::{World, some_mints};
use crate::app::tui::commands::TABLE;
use crate::app::tui::message::{Input, Message};
use crate::app::tui::workspace::Export;
use crate::policy::Action::*;
use ratatui::buffer::Buffer;

/// A name, the example that is open, and the keys that lead to the screen.
pub(super) const SCREENS: &[(&str, Option<&str>, &str)] = &[
    ("empty", None, ""),
    ("bucket", None, "re"),
    ("scopes", Some("publish-site"), "2jjj "),
    ("actions", Some("drop-box"), "4→→→pusers/42\n2l"),
    ("path_editor", Some("user-folder"), "o/a*"),
    ("completion", Some("drop-box"), "pusers/"),
    ("marked_paths", Some("drop-box"), "pa/\npb/\nkk  "),
    ("deleted_path", Some("drop-box"), "d"),
    ("lifetime", Some("drop-box"), "415m"),
    ("jwt", Some("share-one-object"), "v"),
    ("toml", Some("sync-backup"), "vl"),
    ("output", Some("drop-box"), "vll"),
    ("reveal", Some("drop-box"), ":reveal\n"),
    ("chooser", Some("drop-box"), "c↓↓↓↓"),
    ("chooser_search", Some("drop-box"), "caws"),
    ("chooser_signers", Some("drop-box"), ":signer\n"),
    ("note", Some("browse-folder"), ":note\n"),
    ("link", Some("share-one-object"), ":link\n"),
    ("copied", Some("drop-box"), "c\n"),
    ("merge", Some("drop-box"), "cdotenv\x0f.env\n"),
    ("variables", Some("user-folder"), "$..\n"),
    ("library", None, "Lfold"),
    ("browser", Some("user-folder"), "$42\nb↓↓\n"),
    ("browser_range", Some("publish-site"), "db→↓\x16"),
    ("trial", Some("browse-folder"), ":try\nphotos-private/a"),
    ("verify", Some("browse-folder"), ":verify\n"),
    ("verify_all", Some("browse-folder"), ":verify\n↓\n"),
    ("connect", None, ":connect\n0a1b"),
    ("tabs", Some("browse-folder"), ":another\nbackups\n→→ pout/\n:overwrite\n"),
    ("profiles", Some("drop-box"), ":profiles\n"),
    ("profile_settings", Some("drop-box"), ":profiles\n\x13→"),
    ("profile_removal", Some("drop-box"), ":profiles\n\x18"),
    ("save_as", Some("drop-box"), "s"),
    ("unsaved", Some("drop-box"), "dq"),
    ("help", None, "?"),
    ("start", None, ":start\nj"),
    ("palette", Some("drop-box"), ":co"),
    ("wider", Some("drop-box"), "2lj pinb\n"),
    ("whole_bucket", Some("publish-site"), "W↓\n"),
    ("widening_fix", Some("drop-box"), "oimg/*\nf"),
    ("run_prompt", Some("drop-box"), "!aws s3 cp"),
    ("run_in_demo", None, "!"),
    ("compare", Some("publish-site"), "2 pdocs/\n4→:compare\n"),
    ("compare_with", Some("drop-box"), ":compare\n↓\nbro"),
    ("compare_other", Some("drop-box"), ":compare\n↓\nbro\n"),
];

#[test]
fn the_ledgers_screens_match_their_snapshots() {
    let screens = [
        ("ledger", "H"),
        ("ledger_search", "Hdelete"),
        ("by_hand", "H\x18"),
        ("start_live", ":start\n"),
        ("chooser_for", "c\x06ana\n\x12"),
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
        ("customer-exports-eu", policy("exports", "scope = 'object-read-write'\nprefixes = ['eu/${id}/']")),
        ("customer-exports-us", policy("exports", "scope = 'object-read-only'\nprefixes = ['us/', 'all/']")),
        ("everything", policy("uploads", "scope = 'admin-read-write'\nttl = '7d'")),
        ("half-done", policy("logs", "scope =")),
    ];
    let files = files.map(|(name, text)| (format!("policies/{name}.toml").into(), text));

    for (name, keys) in [
        ("library_table", "L\x14\x14"),
        ("library_who_can", "L\tusers/42/a.png"),
        ("library_compare", "L\x04us\n"),
        ("trash", "L\x18\x18\t\t\t\t"),
        ("trash_emptying", "L\x18\x18\t\t\t\t\x18"),
    ] {
        let world = World { files: files.clone().into(), mints: some_mints(START_TIME), ..World::default() };
        assert_snapshots(name, Driver::open(world, None, Parent::Ready).press(keys));
    }
}

#[test]
fn screens_match_their_snapshots() {
    for (name, example, keys) in SCREENS.iter().copied() {
        let parent = if example.is_some() { Parent::Ready } else { Parent::Demo };
        let mut driver = Driver::open(World::default(), example, parent);
        driver.press(keys);
        assert_snapshots(name, &mut driver);
    }
}

fn assert_snapshots(name: &str, driver: &mut Driver) {
    let [large, small, usual] =
        [(120, 36), (60, 18), (80, 24)].map(|(width, height)| driver.resize(width, height).to_owned());
    let all = [large, small, usual, styles(&driver.buffer)].join("\n");
    let folder = "../../../../tests/snapshots";

    insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, all);
    });
}

/// The screen again, with a letter for each cell's style, and then what the letters stand for.
fn styles(buffer: &Buffer) -> String {
    let (mut picture, mut legend) = (String::new(), Vec::new());
    for (index, cell) in buffer.content.iter().enumerate() {
        let style = format!("{} on {}, {:?}", cell.fg, cell.bg, cell.modifier);
        legend.extend((!legend.contains(&style)).then(|| style.clone()));

        let letter = (b'a' + legend.iter().position(|known| *known == style).unwrap() as u8) as char;
        picture.push(if cell.symbol() == " " { '.' } else { letter });
        picture.extend(((index + 1) % usize::from(buffer.area.width) == 0).then_some('\n'));
    }
    ('a'..).zip(legend).fold(picture, |text, (letter, style)| text + &format!("{letter}: {style}\n"))
}

#[test]
fn the_screens_of_a_run_match_their_snapshots() {
    let mut driver = Driver::open(World::default(), None, Parent::Ready);
    driver.press("!aws s3 sync dist s3://website/public/\n").world.runs[0].bucket = "website".into();
    driver.job_sends(&[(ListObjectsV2, "public/")], false).press("\n");
    driver.job_sends(&[(PutObject, "public/index.html"), (PutObject, "public/app.js")], false).press("\n");
    driver.job_sends(&[(HeadBucket, ""), (DeleteObject, "public/old.html")], false).press("x");

    driver.job_sends(&[(CreateMultipartUpload, "video/2026-12-24/intro.mp4")], false);
    assert_snapshots("run", &mut driver);
    assert_snapshots("run_leaving", driver.press("→\n\x1b"));
    assert_snapshots("run_ended", driver.press("\n").job_sends(&[], true));
    assert_snapshots("run_tighten", driver.press("T"));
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
    for (name, example, keys) in SCREENS.iter().copied() {
        let mut driver = Driver::open(World::default(), example, Parent::Ready);
        driver.press(keys);
        for (width, height) in
            [(1, 1), (59, 30), (90, 17), (60, 18), (79, 40), (200, 18), (120, 22), (300, 80)]
        {
            let is_too_small = width < 60 || height < 18;
            let screen = driver.resize(width, height);
            assert_eq!(screen.contains('╭'), !is_too_small, "{name} at {width}x{height}");
        }
    }
}

#[test]
fn the_help_at_80x24_and_the_manual_name_every_command() {
    let screen = Driver::open(World::default(), None, Parent::Demo).press("?").screen.clone();
    let manual = include_str!("../../../../docs/builder.md");

    for command in TABLE {
        let name = command.keys.first().map_or(format!(":{}", command.word()), ToString::to_string);
        assert!(command.keys.is_empty() || screen.contains(command.name), "{name} is not in the help");
        assert!(manual.contains(&format!("`{name}`")), "{name} is not in the manual");
    }
}
