//! Saving the policy, without overwriting anything unasked.

use super::readiness::has_policy;
use crate::Result;
use crate::app::store::files::shortened;
use crate::app::store::library::{Expected, Place};
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::dialogs::save_as::SaveAs;
use crate::app::tui::key::Key::Char;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{Save, Task};
use crate::app::tui::workspace::{Document, Update};
use std::path::PathBuf;

pub(crate) fn save(next: Next, cx: &mut Context<'_>) {
    match cx.workspace.document().path.clone() {
        Some(path) => save_to(path, next, cx),
        None => save_as(next, cx),
    }
}

pub(crate) fn save_as(next: Next, cx: &mut Context<'_>) {
    if has_policy(Command::SaveAs, cx) {
        cx.open(SaveAs::new(cx.workspace, next));
    }
}

pub(crate) fn save_to(path: PathBuf, next: Next, cx: &mut Context<'_>) {
    let (shown, document) = (cx.workspace.shown(), cx.workspace.document());
    let (true, Some(text)) = (has_policy(Command::Save, cx), cx.workspace.text_to_save()) else { return };
    if let Err(error) = cx.workspace.connection().refuse_secret_in(&shown.draft, document) {
        return cx.open(Notice::of_error("Not saved", &error));
    }

    let expected = match &document.digest {
        Some(digest) if document.path.as_ref() == Some(&path) => Expected::Digest(digest.clone()),
        _ => Expected::Nothing,
    };
    let save = Save { path, draft: shown.draft.clone(), text: text.to_owned(), expected };
    cx.ask(request(Box::new(save), next));
}

fn request(save: Box<Save>, next: Next) -> Request {
    let asked = save.clone();
    Request::Start(
        Task::Save(save, Reply::to_flow(|outcome, next, cx| saved(asked, outcome, next, cx))),
        next,
    )
}

fn saved(save: Box<Save>, outcome: Result<Option<String>>, next: Next, cx: &mut Context<'_>) {
    let digest = match outcome {
        Ok(Some(digest)) => digest,
        Ok(None) => return ask_before_replacing(save, next, cx),
        Err(error) => return cx.open(Notice::of_error("Not saved", &error)),
    };

    cx.ask(Request::CloseAll);
    cx.say(Mood::Good, format!("Saved {}", shortened(&save.path)));
    cx.update(Update::Saved(Box::new(Document {
        name: Place::File(save.path.clone()).name(),
        path: Some(save.path),
        text: Some(save.text),
        digest: Some(digest),
        saved: save.draft,
    })));
    cx.ask(Request::GoOn(next));
}

fn ask_before_replacing(mut save: Box<Save>, next: Next, cx: &mut Context<'_>) {
    let place = shortened(&save.path);
    let (question, other_name) = if save.expected == Expected::Nothing {
        (Question::new("The file exists", format!("{place} already exists.")), None)
    } else {
        let text = format!("{place} has changed on disk since it was opened.");
        (Question::new("Changed on disk", text), Some(Request::open(SaveAs::new(cx.workspace, next.clone()))))
    };

    save.expected = Expected::Anything;
    let replace = request(save, next);
    cx.open(question.answer(&[Char('k')], "keep it", other_name).answer(
        &[Char('o')],
        "overwrite it",
        [replace],
    ));
}
