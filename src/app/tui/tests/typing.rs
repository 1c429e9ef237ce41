//! Typing is harmless: words, paths and durations, wherever they land.

use super::driver::{Driver, Parent, keys_of};
use super::random::world;
use super::screens::SCREENS;
use crate::app::tui::message::{Input, Message};
use crate::app::tui::panel::Panel;
use crate::app::tui::workspace::Draft;
use crate::policy::Policy;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::path::Path;

const TEXT: &str =
    "(reports|python|rclone|WW|yes|delete|prod|15m|3d|2 hours|users/42/|[ -~]{1,6}|[1-5dfW ]){1,4}";
const MORE_PLACES: [&str; 9] = ["1", "2", "3", "4", "H", "H\x18", "Lmine", "L\x18\t\t\t\t\x18", "c\x06"];

/// `after` with the part in focus as it was `before`.
fn apart_from(focus: Panel, before: &Draft, mut after: Draft) -> Draft {
    // An example's description goes once it is untrue.
    after.description.clone_from(&before.description);
    match focus {
        Panel::Operations => (after.scope, after.actions) = (before.scope, before.actions),
        Panel::Paths => after.reach = before.reach.clone(),
        Panel::Bucket | Panel::Lifetime | Panel::Preview => {}
    }
    after
}

fn check(input: Input, driver: &mut Driver) {
    let (before, focus) = (driver.workspace().draft.clone(), driver.app.focus());
    // A line end confirms the field that was open.
    let is_meant = input == Input::BurstEnd || keys_of("uU[]").any(|key| input == Input::Key(key));
    driver.tasks_started.clear();
    driver.send(Message::Input(input));

    let workspace = driver.workspace();
    let is_harmless = |task| ["read", "save", "unlock"].contains(task);
    assert!(driver.tasks_started.iter().all(is_harmless), "{}", driver.screen);
    assert!(workspace.revealed_credential().is_none() && workspace.printed_on_exit().is_none());
    if !is_meant && !driver.screen.contains("Opened") {
        assert_eq!(apart_from(focus, &before, workspace.draft.clone()), before, "{}", driver.screen);
        assert!(before.is_whole_bucket() || !workspace.draft.is_whole_bucket());
    }
}

#[test]
fn typing_mints_and_deletes_nothing_and_changes_only_the_part_in_focus() {
    let screens = SCREENS.iter().map(|&(_, example, keys)| (example, keys));
    let config = Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new(config);

    for (policy, keys) in screens.chain(MORE_PLACES.map(|keys| (Some("mine"), keys))) {
        for text in prop::collection::vec(TEXT, 6).new_tree(&mut runner).unwrap().current() {
            let key_by_key = keys_of(&text).map(Input::Key).collect();
            for inputs in [key_by_key, vec![Input::Burst(text.into()), Input::BurstEnd]] {
                let mut driver = Driver::open(world(), policy, Parent::Ready);
                driver.press(keys);
                inputs.into_iter().for_each(|input| check(input, &mut driver));
            }
        }
    }
}

#[test]
fn a_whole_policy_is_built_copied_and_saved_in_20_keys_besides_text() {
    let texts = ["media", "photos/", "logo.svg", "2h", "gallery"];
    let keys = ["\x1b", "\n→ ↓↓ →↑ p", "\no", "\n4", "\nc\ns", "\n"];
    let mut driver = Driver::open(Default::default(), None, Parent::Ready);
    for (keys, text) in keys.iter().zip(texts.into_iter().chain([""])) {
        driver.press(keys).press(text);
    }

    assert!(keys.concat().chars().count() <= 20);
    assert!(driver.tasks_started.contains(&"copy"));
    let expected = "bucket = 'media'\nactions = ['GetObject', 'PutObject']\nprefixes = ['photos/']\nobjects = ['logo.svg']\nttl = '2h'";
    let saved = &driver.world.files[Path::new("policies/gallery.toml")];
    assert_eq!(Policy::from_toml(saved).unwrap(), Policy::from_toml(expected).unwrap());
}
