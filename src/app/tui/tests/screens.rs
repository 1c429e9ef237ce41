//! Snapshots of each screen at 60x18, 80x24 and 120x36. `INSTA_UPDATE=always cargo test` rewrites them.

use super::driver::{Driver, Parent};
use super::world::World;
use crate::app::tui::commands::{Command, TABLE};

/// A name, the example that is open, and the keys that lead to the screen.
const SCREENS: [(&str, Option<&str>, &str); 28] = [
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
];

#[test]
fn screens_match_their_snapshots() {
    for (name, example, keys) in SCREENS {
        let mut driver = Driver::open(
            World::default(),
            example,
            if example.is_some() { Parent::Ready } else { Parent::Demo },
        );
        driver.press(keys);
        let all = [(60, 18), (80, 24), (120, 36)]
            .map(|(width, height)| driver.resize(width, height).to_owned())
            .join("\n");
        let folder = "../../../../tests/snapshots";
        insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, all);
        });
    }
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
