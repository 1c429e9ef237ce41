//! Leaving one policy for another, and recovering unsaved work.

use crate::Result;
use crate::app::os::files::shortened;
use crate::app::store::library::{Loaded, Place};
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::buckets::Buckets;
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::dialogs::recovery::Recovery;
use crate::app::tui::dialogs::start::Start;
use crate::app::tui::key::Key::Char;
use crate::app::tui::panel::Panel;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::workspace::{Document, Draft, Update};
use std::path::PathBuf;

pub(crate) fn leave(next: Next, cx: &mut Context<'_>) {
    if !cx.workspace.is_modified() {
        return cx.ask(Request::GoOn(next));
    }

    let text = format!("There are unsaved changes to {}.", cx.workspace.document().label());
    // Work that may hold the secret is written nowhere.
    let keep_copy =
        cx.workspace.unsaved_work().ok().flatten().map(|work| Request::KeepInTrash(Box::new(work)));
    let question = Question::new("Unsaved changes", text)
        .answer(&[Char('k')], "keep editing", [])
        .answer(&[Char('s')], "save", [Request::Save(next.clone())])
        .answer(&[Char('d')], "discard", keep_copy.into_iter().chain([Request::GoOn(next)]));
    cx.open(question);
}

pub(crate) fn load(place: Place, next: Next, cx: &mut Context<'_>) {
    cx.ask(Request::Start(Task::Load(place, Reply::to_flow(loaded)), next));
}

fn loaded(outcome: Result<Box<Loaded>>, next: Next, cx: &mut Context<'_>) {
    let opened = outcome.and_then(|loaded| {
        let (draft, document) = (Draft::of(&loaded.file.policy), Document::of(&loaded));
        cx.workspace.connection().refuse_secret_in(&draft, &document)?;
        Ok(Next::Open(Box::new((draft, document)), Some(Box::new(next))))
    });

    match opened {
        Ok(next) => cx.ask(Request::GoOn(next)),
        Err(error) => cx.open(Notice::of_error("This policy cannot be opened", &error)),
    }
}

pub(crate) fn ask_bucket(then: Option<Command>, cx: &mut Context<'_>) {
    if let Some(then) = then {
        let next = if then == Command::RunJob { "command" } else { "path" };
        cx.say(Mood::Plain, format!("First the bucket, then the {next}."));
    }
    cx.ask(Request::Focus(Panel::Bucket));
    cx.open(Buckets::new(cx.workspace, then.map_or(Next::Nothing, Next::Run)));
}

/// Shows the start screen or goes straight in, and either way offers what an earlier builder left.
pub(crate) fn begin(shows_start: bool, cx: &mut Context<'_>) {
    if shows_start {
        cx.open(Start::new(cx.workspace));
    } else if !cx.workspace.abandoned().is_empty() {
        cx.open(Recovery::default());
    }
}

pub(crate) fn discarded(path: PathBuf, in_trash: Result<PathBuf>, cx: &mut Context<'_>) {
    match in_trash {
        Ok(in_trash) => {
            cx.update(Update::ForgetAbandoned(path));
            cx.say(Mood::Good, format!("Moved to the trash: {}", shortened(&in_trash)));
        }
        Err(error) => cx.open(Notice::of_error("Not discarded", &error)),
    }
}
