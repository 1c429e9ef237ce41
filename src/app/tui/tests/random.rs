//! Seeded random use, in which answers come late, out of order or as failures. The rules hold after every step.

use super::driver::{Driver, Parent, START_TIME, keys_of};
use super::rules::{self, Before, Cause};
use super::steps::{JobEvent, Step, one_of, steps, steps_of_a_run, steps_of_moving_about, texts};
use super::world::{self, World};
use crate::Result;
use crate::app::store::library::Place;
use crate::app::tui::key::Key::{self, Char, Enter, Esc};
use crate::app::tui::message::{Input, Message};
use crate::app::tui::workspace::Stale;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::RefCell;
use std::collections::BTreeMap;

const CASES: u32 = 60;
const STEPS: usize = 40;

fn change_file(text: Option<usize>, driver: &mut Driver) {
    let Some((path, _)) = driver.workspace().document.source() else { return };
    let (path, place) = (path.to_owned(), Place::File(path.into()));

    match text {
        Some(number) => driver.world.files.insert(path, texts()[number].clone()),
        None => driver.world.files.remove(&path),
    };
    driver.send(Message::FileChanged(driver.world.load(&place).map(Box::new)));
}

pub(super) fn world() -> World {
    let policy = |prefix: &str| {
        format!("# kept\nbucket = 'uploads'\nscope = 'object-read-only'\nprefixes = ['users/', '{prefix}/']")
    };
    let secret = world::account("prod").parent.secret().expose().to_owned();
    let files = [("policies/mine.toml", policy("inbox")), ("policies/leaky.toml", policy(&secret))];
    World {
        files: files.map(|(path, text)| (path.into(), text)).into(),
        mints: world::some_mints(START_TIME),
        ..World::default()
    }
}

fn cause_of(input: &Input) -> Cause {
    match input {
        Input::Paste(_) | Input::Burst(_) => Cause::Paste,
        Input::Key(Char('u' | 'U') | Enter) | Input::Click(_) | Input::BurstEnd => Cause::Deliberate,
        _ => Cause::OtherKey,
    }
}

/// Counts what happened, to show that the run gets to where the rules are at stake.
type Tally = RefCell<BTreeMap<&'static str, usize>>;

fn judged(driver: &mut Driver, cause: Cause, tally: &Tally, act: impl FnOnce(&mut Driver)) {
    if driver.app.exit().is_some() {
        return;
    }

    let (before, parent) = (Before::of(driver), driver.workspace().connection.label().to_owned());
    act(driver);
    rules::check_step(&before, cause, driver);
    let sent: usize = driver.world.runs.iter_mut().map(|run| std::mem::take(&mut run.sent).len()).sum();

    let workspace = driver.workspace();
    let stale = workspace.printed_on_exit().and_then(Result::err);
    let events = [
        ("switch", workspace.connection.label() != parent),
        ("late mint", cause == Cause::NotTheOperator && driver.screen.contains("Not handed over")),
        ("veiled", workspace.shown.is_veiled()),
        ("sent", sent > 0),
        ("let through", sent > 0 && cause == Cause::Deliberate),
        ("waiting", driver.screen.contains(" waiting ")),
        ("tightened", driver.screen.contains("Tightened")),
        ("reverted", driver.screen.contains("Back to the saved")),
        ("stopped", driver.screen.contains("was stopped")),
        ("ticked", driver.screen.contains("[✓]")),
        ("took the folder", driver.screen.contains("Took the folder")),
        ("completing", driver.screen.contains("→ complete")),
        ("other bucket", driver.screen.contains("Another bucket")),
        ("held up by the file", driver.screen.contains("╭ Changed on disk")),
        ("reloaded", driver.screen.contains("Took the file")),
        ("edited", driver.screen.contains("Took the edit")),
        ("not parsed", workspace.unparsed().is_some()),
        ("refused", workspace.parent_refusal().is_some()),
        ("trashed", !driver.world.trash.is_empty()),
        ("wider", driver.screen.contains("Wider")),
        ("print for another policy", stale == Some(Stale::OtherPolicy)),
        ("print for another parent", stale == Some(Stale::OtherParent)),
        ("print by another route", stale == Some(Stale::OtherRoute)),
        ("print expired", stale == Some(Stale::Expired)),
    ];
    for (event, _) in events.into_iter().filter(|&(_, happened)| happened) {
        *tally.borrow_mut().entry(event).or_default() += 1;
    }
}

fn job_step(is_earlier: bool, event: &JobEvent, driver: &mut Driver, tally: &Tally) {
    let Some(run) = driver.world.runs.iter_mut().rev().nth(is_earlier.into()) else { return };
    let count = |event| *tally.borrow_mut().entry(event).or_default() += 1;

    match event {
        JobEvent::Request(action, key) | JobEvent::SilentRequest(action, key) => run.request(*action, key),
        JobEvent::TimeOut if run.time_out_oldest() => count("timed out"),
        JobEvent::TimeOut | JobEvent::LateNews | JobEvent::Exit => {}
    }
    if is_earlier {
        count("from a command that was left");
    }

    match event {
        JobEvent::SilentRequest(..) => {}
        JobEvent::LateNews => driver.delayed.push([run.news(false)].into()),
        _ => {
            let news = run.news(matches!(event, JobEvent::Exit));
            driver.send(news);
        }
    }
}

fn take(step: Step, driver: &mut Driver, tally: &Tally) {
    let mut input =
        |input: Input| judged(driver, cause_of(&input), tally, |driver| driver.send(Message::Input(input)));
    match step {
        Step::Input(one) => input(one),
        Step::Phrase(keys) => {
            let escapes: &[Key] = if keys == "o" { &[] } else { &[Esc, Esc] };
            escapes.iter().copied().chain(keys_of(keys)).for_each(|key| input(Input::Key(key)));
        }
        Step::InRun(keys) => keys_of(keys).for_each(|key| input(Input::Key(key))),
        Step::Job { is_earlier, event } => {
            judged(driver, Cause::NotTheOperator, tally, |driver| job_step(is_earlier, &event, driver, tally))
        }
        Step::Deliver(choice) => {
            judged(driver, Cause::NotTheOperator, tally, |driver| driver.deliver(choice))
        }
        Step::Wait(seconds) => judged(driver, Cause::NotTheOperator, tally, |driver| {
            driver.now += seconds;
            driver.send(Message::Resized);
        }),
        Step::Resize(width, height) => judged(driver, Cause::NotTheOperator, tally, |driver| {
            driver.resize(width, height);
        }),
        Step::Fail(fails) => driver.fails = fails,
        Step::FileChanges(text) => {
            judged(driver, Cause::NotTheOperator, tally, |driver| change_file(text, driver))
        }
        Step::EditorWrites(number) => driver.world.editor_writes.push(texts()[number].clone()),
    }
}

/// Every event that is named must have happened.
fn drive(steps: impl Strategy<Value = Vec<Step>>, events: &[&str]) {
    let openings = select(vec![
        (Some("mine"), Parent::Ready),
        (Some("drop-box"), Parent::Ready),
        (Some("user-folder"), Parent::Ready),
        (Some("mine"), Parent::Locked),
        (Some("leaky"), Parent::Locked),
        (Some("browse-folder"), Parent::Demo),
        (None, Parent::Ready),
    ]);
    let tally = Tally::default();
    let config = Config {
        cases: CASES,
        rng_seed: RngSeed::Fixed(0x5eed),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };

    let outcome = TestRunner::new(config).run(&(openings, steps), |((policy, parent), steps)| {
        let mut driver = Driver::open(world(), policy, parent);
        (driver.delays, driver.on_task) = (true, rules::check_task);

        steps.into_iter().for_each(|step| take(step, &mut driver, &tally));
        driver.tasks_started.iter().for_each(|task| *tally.borrow_mut().entry(task).or_default() += 1);
        Ok(())
    });
    outcome.unwrap();

    let tally = tally.into_inner();
    for event in events {
        assert!(tally.contains_key(event), "the run never reached {event:?}: {tally:?}");
    }
}

#[test]
fn the_four_rules_hold_after_every_step() {
    let tasks = ["copy", "write", "save", "unlock", "mint by API"];
    let stale =
        ["print for another policy", "print for another parent", "print by another route", "print expired"];
    let events = [&tasks[..], &stale, &["switch", "late mint", "veiled", "wider"]].concat();

    drive(prop::collection::vec(steps(), 1..=2 * STEPS), &events);
}

#[test]
fn the_four_rules_hold_in_the_bucket_the_library_and_the_editor() {
    let bucket = ["ticked", "took the folder", "completing", "other bucket", "refused"];
    let files = ["held up by the file", "reloaded", "edited", "not parsed", "trashed", "copy", "save"];

    let answers = || vec![Step::Deliver(0); 8];
    let in_a_folder = [
        vec![Step::Phrase("\0db")],
        answers(),
        vec![Step::InRun("↓↓↓↓↓↓→")],
        answers(),
        vec![Step::InRun(" \x02")],
    ];
    let starts =
        select(vec![vec![], in_a_folder.concat(), vec![Step::FileChanges(Some(0)), Step::Phrase("c↓↓\n")]]);

    let steps = (starts, prop::collection::vec(steps_of_moving_about(), 1..=2 * STEPS));
    drive(steps.prop_map(|(start, steps)| [start, steps].concat()), &[&bucket[..], &files].concat());
}

#[test]
fn the_four_rules_hold_around_the_ledger() {
    let phrases = "H\n|H\x0e\n|Hana\x0e↓↓\n\n|H\x18|:profiles\n\x0e|c\x06ana\n\n|c\x12\n|c\x06bo\n\x10";
    let steps = prop_oneof![
        3 => one_of(phrases).prop_map(Step::Phrase),
        2 => one_of("↓\n↓\n|↓↓\n|↓\n").prop_map(Step::InRun),
        2 => (0..8_usize).prop_map(Step::Deliver),
        3 => steps(),
    ];

    let start = || vec![Step::Phrase("H\x18"), Step::Deliver(0)];
    let steps = prop::collection::vec(steps, 1..=STEPS).prop_map(move |steps| [start(), steps].concat());

    drive(steps, &["mint for someone", "mark", "copy"]);
}

#[test]
fn the_four_rules_hold_while_commands_run() {
    let start = || {
        vec![
            Step::Phrase("1\nuploads\n"),
            Step::Phrase(":variables\n7\n"),
            Step::Deliver(0),
            Step::Phrase("!job\n"),
        ]
    };
    let steps = prop::collection::vec(steps_of_a_run(), 1..=2 * STEPS)
        .prop_map(move |steps| [start(), steps].concat());

    let requests = ["sent", "let through", "waiting", "timed out", "from a command that was left"];
    drive(steps, &[&requests[..], &["run", "tightened", "reverted", "stopped", "wider"]].concat());
}
