//! What the operator, the world and a job may do next, for the random runs.

use super::world;
use crate::app::tui::key::Key::*;
use crate::app::tui::message::Input;
use crate::policy::Action;
use proptest::prelude::*;
use proptest::sample::select;
use ratatui::layout::Position;

/// Single keys seldom get far, so these are pressed as a run. `|` parts them.
const PHRASES: &str = "c\n|c\n|c\x10|c\x10|c\x0f\n|cdotenv\x0f\n↓\n|:signer\n\n|:signer\n\x0f\n|o|:reveal\n↓\n|:route\n|\
    :route\nc\n|:route\n:reveal\n↓\n4→|:route\n:reveal\n↓\n4←|c\x10:route\n|s\n|Smine\n↓\n|:profiles\ntest\n|:profiles\nprod\n|:profiles\ndemo\n|\
    Lmine\n↓\n|\t3d|:whole\n↓\n|4→|:variables\n7\n|:link\nx\n|b |:another\nmedia\npa/\n|]|:drop\n|:overwrite\n";
const RUN_PHRASES: &str = "\n|\n|\n|→\n|→|\n|x|X|T\n|u|U|\x07↓\n|\x18|\x1b↓\n|\x04↑↓↓\n|\tu\n";

pub(super) fn one_of(phrases: &'static str) -> impl Strategy<Value = &'static str> {
    select(phrases.split('|').collect::<Vec<_>>())
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Input(Input),
    /// After enough Esc to close most dialogs.
    Phrase(&'static str),
    Deliver(usize),
    Wait(i64),
    Resize(u16, u16),
    Fail(bool),
    /// The open policy's file becomes this one of [`texts`], or goes.
    FileChanges(Option<usize>),
    /// What the editor writes next.
    EditorWrites(usize),
    /// With no Esc before it, which would leave the run screen.
    InRun(&'static str),
    /// Of the latest command, or of one that has been left.
    Job {
        is_earlier: bool,
        event: JobEvent,
    },
}

#[derive(Clone, Debug)]
pub(super) enum JobEvent {
    Request(Action, &'static str),
    /// One that the screen has not heard of yet.
    SilentRequest(Action, &'static str),
    TimeOut,
    /// It is taken now, and arrives later.
    LateNews,
    Exit,
}

fn inputs() -> impl Strategy<Value = Input> {
    let letters: Vec<char> = "012345hjkl pppooddfuUW$ebcrsSLHvq/?:é写E".chars().collect();
    let named = [Enter, Enter, Enter, Esc, Tab, BackTab, Backspace, Delete, Left, Right, Up, Down, Home, End];
    let chords: Vec<_> = "uxdrtofpnsgy vb".chars().map(Ctrl).chain([Alt('d'), PageDown]).collect();
    let text = || "(?s)(a/|[$][{]v[}]|\n|\r|\x1b|e\u{301}|👩\u{200d}💻|[*\" Wdcr]|.|x{90}){0,8}";
    let secret = world::account("prod").parent.secret().clone();
    let position = || (0..125_u16, 0..38_u16).prop_map(Position::from);

    prop_oneof![
        10 => select(letters).prop_map(|c| Input::Key(Char(c))),
        8 => select(named.to_vec()).prop_map(Input::Key),
        1 => select(chords).prop_map(Input::Key),
        2 => text().prop_map(|text| Input::Paste(text.into())),
        2 => text().prop_map(|text| Input::Burst(text.into())),
        1 => select(vec![Input::Paste(secret), Input::BurstEnd]),
        2 => position().prop_map(Input::Click),
        1 => (position(), select(vec![Up, Down])).prop_map(|(at, key)| Input::Wheel(at, key)),
    ]
}

pub(super) fn steps() -> impl Strategy<Value = Step> {
    let sizes =
        prop_oneof![1 => (1..140_u16, 1..30_u16), 6 => (60..125_u16, 18..30_u16), 1 => Just((170, 48))];
    prop_oneof![
        18 => inputs().prop_map(Step::Input),
        10 => one_of(PHRASES).prop_map(Step::Phrase),
        9 => (0..8_usize).prop_map(Step::Deliver),
        1 => select(vec![1, 100_000, 100_000]).prop_map(Step::Wait),
        1 => sizes.prop_map(|(width, height)| Step::Resize(width, height)),
        1 => prop::bool::weighted(0.3).prop_map(Step::Fail),
    ]
}

/// Mostly what happens while a command runs.
pub(super) fn steps_of_a_run() -> impl Strategy<Value = Step> {
    let actions = || {
        select(vec![
            Action::GetObject,
            Action::PutObject,
            Action::ListObjectsV2,
            Action::DeleteObjects,
            Action::UploadPart,
        ])
    };
    let secret: &'static str = world::account("prod").parent.secret().expose().to_owned().leak();
    let keys = move || {
        select(vec!["users/7/a", "inbox/a", "inbox/b", "db/2026-12-24/a", "top", "\x1b[2J/${v}", secret])
    };

    let events = prop_oneof![
        6 => (actions(), keys()).prop_map(|(action, key)| JobEvent::Request(action, key)),
        2 => (actions(), keys()).prop_map(|(action, key)| JobEvent::SilentRequest(action, key)),
        3 => select(vec![JobEvent::TimeOut, JobEvent::LateNews, JobEvent::LateNews, JobEvent::Exit]),
    ];
    prop_oneof![
        10 => (prop::bool::weighted(0.15), events).prop_map(|(is_earlier, event)| Step::Job { is_earlier, event }),
        8 => one_of(RUN_PHRASES).prop_map(Step::InRun),
        1 => Just(Step::Phrase("!job\n")),
        1 => Just(Step::Input(Input::Key(Ctrl(']')))),
        4 => steps(),
    ]
}

/// Narrower, wider, the whole bucket, broken, and with the secret.
pub(super) fn texts() -> [String; 6] {
    let secret = world::account("prod").parent.secret().expose().to_owned();
    let policy = |rest: &str| format!("bucket = 'uploads'\nscope = 'object-read-only'\n{rest}");

    [
        policy("prefixes = ['users/7/'] # less"),
        policy("prefixes = ['users/', 'shared/${v}/']\nttl = '1d'"),
        policy(""),
        policy("prefixs = ['a/']"),
        policy(&format!("objects = ['{secret}']")),
        policy(&format!("prefixes = ['users/'] # {secret}")),
    ]
}

/// Mostly the bucket, the library and the file.
pub(super) fn steps_of_moving_about() -> impl Strategy<Value = Step> {
    let phrases = "b|b|pus|p|o|3 d|3\0d|L|L\tusers/7/a|Lmine\x18|L\x04drop\n|L\t\t\t\t|E|E|c\n|cnote\n|\
        ctoken\n|c\x10|:compare\n|s";
    let in_a_dialog = "↓→|←|\x16↓ |\0|\x02|\x07|\x14|↓ |→|→\n|\x0e\n|\n|↓\n|↓↓\n|\x18↓\n|\x15";
    let addresses =
        "s3://uploads/shared/|s3://media/photos/cat.jpg|r2:uploads/users|s3://media|s3://uploads/*";

    prop_oneof![
        8 => one_of(phrases).prop_map(Step::Phrase),
        12 => one_of(in_a_dialog).prop_map(Step::InRun),
        8 => (0..8_usize).prop_map(Step::Deliver),
        2 => one_of(addresses).prop_map(|text| Step::Input(Input::Paste(text.into()))),
        1 => prop::option::weighted(0.85, 0..6_usize).prop_map(Step::FileChanges),
        2 => (0..6_usize).prop_map(Step::EditorWrites),
        1 => prop::bool::weighted(0.4).prop_map(Step::Fail),
        4 => steps(),
    ]
}
