//! Leaving one policy for another, or for good.

use super::saving;
use crate::app::os::files::shortened;
use crate::app::store::library::{Loaded, Place};
use crate::app::tui::message::{Effect, Exit};
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::Unsaved;
use std::path::PathBuf;

/// Goes on once unsaved changes are settled.
fn leave(then: Then, cx: &mut Context<'_>) {
    if !cx.workspace.is_modified() {
        return cx.go_on(then);
    }
    // Work that may hold the secret is written nowhere.
    let (work, after_saving) = (cx.workspace.unsaved_work().ok().flatten(), then.clone());
    let discard = |cx: &mut Context<'_>| {
        work.into_iter().for_each(|work| cx.ask(Request::Effect(Effect::KeepInTrash(Box::new(work)))));
        cx.go_on(then);
    };

    let text = format!("There are unsaved changes to {}.", cx.workspace.document.label());
    let question = Reader::question("Unsaved changes", text).refusal("keep editing");
    cx.open(
        question.answer("save", |cx| saving::save(after_saving, cx)).answer("discard", discard).harmful(),
    );
}

pub(crate) fn quit(cx: &mut Context<'_>) {
    leave(Then::new(|cx| cx.ask(Request::Exit(Exit::Settled))), cx);
}

pub(crate) fn start_blank(cx: &mut Context<'_>) {
    open(Ok(Default::default()), Then::nothing(), cx);
}

pub(crate) fn open(opened: Result<(Draft, Document)>, then: Then, cx: &mut Context<'_>) {
    if let Some(opened) = fit_to_open(opened, cx) {
        leave(Then::new(|cx| show(opened, then, cx)), cx);
    }
}

/// The file is read only after leaving, since saving first may have changed it.
pub(crate) fn load(place: Place, then: Then, cx: &mut Context<'_>) {
    let loaded = |outcome: Result<Box<Loaded>>, cx: &mut Context<'_>| {
        let opened = outcome.map(|loaded| (Draft::of_all(&loaded.file.policies), Document::of(&loaded)));
        if let Some(opened) = fit_to_open(opened, cx) {
            show(opened, then, cx);
        }
    };
    leave(Then::new(|cx| cx.start(Task::Load(place, Reply::new(loaded)))), cx);
}

/// If it is not, it says why.
fn fit_to_open(opened: Result<(Draft, Document)>, cx: &mut Context<'_>) -> Option<(Draft, Document)> {
    let connection = &cx.workspace.connection;
    let checked =
        opened.and_then(|opened| connection.refuse_secret_in(&opened.0, &opened.1).map(|()| opened));
    checked.inspect_err(|error| cx.open(Reader::of_error("This policy cannot be opened", error))).ok()
}

fn show(opened: (Draft, Document), then: Then, cx: &mut Context<'_>) {
    cx.ask(Request::ShowForm);
    cx.update(Update::Open(Box::new(opened)));
    cx.go_on(then);
}

/// Opens what an earlier builder left unsaved, which is then ours to keep.
pub(crate) fn restore(unsaved: &Unsaved, cx: &mut Context<'_>) {
    let path = unsaved.path.clone();
    let adopt = Then::new(|cx| {
        cx.update(Update::ForgetAbandoned(path.clone()));
        cx.ask(Request::Effect(Effect::Adopt(path)));
    });
    open(unsaved.opened.clone().map(|opened| *opened), adopt, cx);
}

pub(crate) fn discarded(path: PathBuf, in_trash: Result<PathBuf>, cx: &mut Context<'_>) {
    match in_trash {
        Ok(in_trash) => {
            cx.update(Update::ForgetAbandoned(path));
            cx.say(Mood::Good, format!("Moved to the trash: {}", shortened(&in_trash)));
        }
        Err(error) => cx.open(Reader::of_error("Not discarded", &error)),
    }
}
