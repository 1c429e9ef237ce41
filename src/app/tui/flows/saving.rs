//! Saving the policy, without overwriting anything unasked.

use super::{readiness, writing};
use crate::app::os::files::shortened;
use crate::app::store::library::{self, Place};
use crate::app::tui::prelude::*;
use crate::app::tui::task::Save;
use crate::app::workflow::write::{Action, Consent, Content, Outcome, Plan, Written};
use crate::text;
use std::path::PathBuf;

pub(crate) fn save(then: Then, cx: &mut Context<'_>) {
    let document = &cx.workspace.document;
    match document.path.clone() {
        Some(path) => {
            start(path, document.digest.clone().map_or(Consent::NotAsked, Consent::OwnFile), then, cx)
        }
        None => save_as(then, cx),
    }
}

pub(crate) fn save_as(then: Then, cx: &mut Context<'_>) {
    if !readiness::has_policy(|cx| save_as(Then::nothing(), cx), cx) {
        return;
    }
    let form = Form::default().with("Name", Field::name(""), suggested_name(cx.workspace));

    let prompt = Prompt::new("Save as", form, "save", move |form, cx| {
        let typed = form.text(0).trim();
        if typed.ends_with(std::path::is_separator) || text::has_invisible(typed) {
            return Err(Error::new("that is not a file name", "type a name such as user-uploads, or a path"));
        }
        save_to(path_of(form, cx.workspace), then.clone(), cx);
        Ok(())
    });
    let note = |form: &Form, workspace: &Workspace, width| {
        paragraph(FAINT, &format!("Saves to {}", shortened(&path_of(form, workspace))), width)
    };
    cx.open(prompt.noting(note).harmless());
}

fn suggested_name(workspace: &Workspace) -> &str {
    Some(workspace.document.stem()).filter(|name| !name.is_empty()).unwrap_or(&workspace.draft.bucket)
}

fn path_of(form: &Form, workspace: &Workspace) -> PathBuf {
    let typed = Some(form.text(0).trim()).filter(|typed| !typed.is_empty());
    library::save_path(&workspace.save_folder, typed.unwrap_or(suggested_name(workspace)))
}

/// Whoever saves a change under a name means to keep the original, so it asks even if the name is the policy's own.
fn save_to(path: PathBuf, then: Then, cx: &mut Context<'_>) {
    if cx.workspace.document.path.as_ref() == Some(&path) && !cx.workspace.is_modified() {
        return save(then, cx);
    }
    // Only a new policy gets one: a file that names none may be meant for several.
    if let Some(account) = cx.workspace.account_to_save().filter(|_| !cx.workspace.document.is_on_disk()) {
        cx.edit(Edit::Account(account));
    }
    cx.then(|cx| start(path, Consent::NotAsked, then, cx));
}

fn start(path: PathBuf, consent: Consent, then: Then, cx: &mut Context<'_>) {
    let (shown, document) = (&cx.workspace.shown, &cx.workspace.document);
    let has_policy = readiness::has_policy(|cx| save(Then::nothing(), cx), cx);
    let Some(text) = cx.workspace.text_to_save().filter(|_| has_policy) else { return };
    if let Err(error) = cx.workspace.connection.refuse_secret_in(&shown.draft, document) {
        return cx.open(Reader::of_error("Not saved", &error));
    }

    let file = cx.workspace.user_file(path, Content::Policy);
    write(Box::new(Save { file, draft: shown.draft.clone(), text: text.to_owned(), consent }), then, cx);
}

fn write(save: Box<Save>, then: Then, cx: &mut Context<'_>) {
    let asked = save.clone();
    let reply = Reply::or_show("Not saved", |outcome, cx| match outcome {
        Outcome::Written(written) => saved(*asked, written, then, cx),
        Outcome::Question(plan) => ask_before_replacing(asked, plan, then, cx),
    });
    cx.start(Task::Save(save, reply));
}

fn saved(Save { file, draft, text, .. }: Save, written: Written, then: Then, cx: &mut Context<'_>) {
    cx.ask(Request::CloseAll);
    cx.say(Mood::Good, format!("Saved {}{}", shortened(&file.path), writing::trash_words(&written)));
    cx.update(Update::Saved(Box::new(Document {
        name: Place::File(file.path.clone()).full_name(),
        path: Some(file.path),
        text: Some(text),
        digest: Some(written.digest),
        saved: draft,
        ..Document::default()
    })));

    if !written.remarks.is_empty() {
        return cx.open(Reader::new("Saved, with a warning").with_findings(written.remarks));
    }
    cx.go_on(then);
}

fn ask_before_replacing(mut save: Box<Save>, plan: Plan, then: Then, cx: &mut Context<'_>) {
    let place = shortened(&save.file.path);
    let trash = if plan.action == Action::Replace { " Its text would go to the trash." } else { "" };

    let question = if let Consent::OwnFile(_) = save.consent {
        let (text, then) = (format!("{place} has changed on disk since it was opened.{trash}"), then.clone());
        Reader::question("Changed on disk", text)
            .answer("keep it, and save under another name", |cx| save_as(then, cx))
    } else {
        Reader::question("The file exists", format!("{place} already exists.{trash}")).refusal("keep it")
    };
    save.consent = Consent::ToPlan(plan.digest);
    cx.open(question.answer("overwrite it", |cx| write(save, then, cx)).harmful());
}
