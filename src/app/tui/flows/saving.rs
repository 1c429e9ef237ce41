//! Saving the policy, without overwriting anything unasked.

use super::readiness::has_policy;
use super::writing::trash_words;
use crate::Result;
use crate::app::os::files::shortened;
use crate::app::store::library::Place;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::dialogs::save_as::SaveAs;
use crate::app::tui::key::Key::Char;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{Save, Task};
use crate::app::tui::workspace::{Document, Edit, Update};
use crate::app::workflow::write::{Action, Consent, Content, Outcome, Plan};
use std::path::PathBuf;

pub(crate) fn save(next: Next, cx: &mut Context<'_>) {
    let document = cx.workspace.document();
    match document.path.clone() {
        Some(path) => {
            start(path, document.digest.clone().map_or(Consent::NotAsked, Consent::OwnFile), next, cx)
        }
        None => save_as(next, cx),
    }
}

pub(crate) fn save_as(next: Next, cx: &mut Context<'_>) {
    if has_policy(Command::SaveAs, cx) {
        cx.open(SaveAs::new(cx.workspace, next));
    }
}

/// Whoever saves a change under a name means to keep the original, so it asks even if the name is the policy's own.
pub(crate) fn save_to(path: PathBuf, next: Next, cx: &mut Context<'_>) {
    if cx.workspace.document().path.as_ref() == Some(&path) && !cx.workspace.is_modified() {
        return save(next, cx);
    }
    // Only a new policy gets one: a file that names none may be meant for several.
    if let Some(account) = cx.workspace.account_to_save().filter(|_| !cx.workspace.document().is_on_disk()) {
        cx.edit(Edit::Account(account));
        return cx.ask(Request::SaveTo(path, next));
    }
    start(path, Consent::NotAsked, next, cx);
}

fn start(path: PathBuf, consent: Consent, next: Next, cx: &mut Context<'_>) {
    let (shown, document) = (cx.workspace.shown(), cx.workspace.document());
    let (true, Some(text)) = (has_policy(Command::Save, cx), cx.workspace.text_to_save()) else { return };
    if let Err(error) = cx.workspace.connection().refuse_secret_in(&shown.draft, document) {
        return cx.open(Notice::of_error("Not saved", &error));
    }

    let file = cx.workspace.user_file(path, Content::Policy);
    let save = Save { file, draft: shown.draft.clone(), text: text.to_owned(), consent };
    cx.ask(request(Box::new(save), next));
}

fn request(save: Box<Save>, next: Next) -> Request {
    let asked = save.clone();
    Request::Start(
        Task::Save(save, Reply::to_flow(|outcome, next, cx| saved(asked, outcome, next, cx))),
        next,
    )
}

fn saved(save: Box<Save>, outcome: Result<Outcome>, next: Next, cx: &mut Context<'_>) {
    let written = match outcome {
        Ok(Outcome::Written(written)) => written,
        Ok(Outcome::Question(plan)) => return ask_before_replacing(save, plan, next, cx),
        Err(error) => return cx.open(Notice::of_error("Not saved", &error)),
    };

    let path = save.file.path;
    cx.ask(Request::CloseAll);
    cx.say(Mood::Good, format!("Saved {}{}", shortened(&path), trash_words(&written)));
    cx.update(Update::Saved(Box::new(Document {
        name: Place::File(path.clone()).full_name(),
        path: Some(path),
        json_file: None,
        is_from_history: false,
        text: Some(save.text),
        digest: Some(written.digest),
        saved: save.draft,
    })));
    if !written.remarks.is_empty() {
        return cx.open(Notice::new("Saved, with a warning", written.remarks));
    }
    cx.ask(Request::GoOn(next));
}

fn ask_before_replacing(mut save: Box<Save>, plan: Plan, next: Next, cx: &mut Context<'_>) {
    let place = shortened(&save.file.path);
    let trash = if plan.action == Action::Replace { " Its text would go to the trash." } else { "" };

    let (question, other_name) = if let Consent::OwnFile(_) = save.consent {
        let text = format!("{place} has changed on disk since it was opened.{trash}");
        (Question::new("Changed on disk", text), Some(Request::open(SaveAs::new(cx.workspace, next.clone()))))
    } else {
        (Question::new("The file exists", format!("{place} already exists.{trash}")), None)
    };

    save.consent = Consent::ToPlan(plan.digest);
    let question = question.answer(&[Char('k')], "keep it", other_name);
    cx.open(question.answer(&[Char('o')], "overwrite it", [request(save, next)]));
}
