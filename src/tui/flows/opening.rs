//! Leaving one policy for another, and recovering unsaved work.

use crate::Result;
use crate::store::library::Loaded;
use crate::text::count;
use crate::tui::component::{Context, Next, Request};
use crate::tui::dialogs::notice::Notice;
use crate::tui::dialogs::question::Question;
use crate::tui::key::Key::{Char, Esc};
use crate::tui::workspace::{Document, Draft, Work};

pub(crate) fn leave(next: Next, cx: &mut Context<'_>) {
    if !cx.workspace.is_modified() {
        return cx.ask(Request::GoOn(next));
    }

    let text = format!("There are unsaved changes to {}.", cx.workspace.document().label());
    let question = Question::new("Unsaved changes", text)
        .answer(&[Char('k')], "keep editing", [])
        .answer(&[Char('s')], "save", [Request::Save(next.clone())])
        .answer(&[Char('d')], "discard", [Request::GoOn(next)]);
    cx.open(question);
}

pub(super) fn loaded(outcome: Result<Box<Loaded>>, cx: &mut Context<'_>) {
    let opened = outcome.and_then(|loaded| {
        let (draft, document) = (Draft::of(&loaded.file.policy), Document::of(&loaded));
        cx.workspace.link().refuse_secret_in(&draft, &document)?;
        Ok(Next::open(draft, document))
    });

    match opened {
        Ok(next) => cx.ask(Request::GoOn(next)),
        Err(error) => cx.open(Notice::of_error("This policy cannot be opened", &error)),
    }
}

/// A draft that cannot be opened is not offered, and stays on disk.
pub(crate) fn offer_recovery(work: &Work, cx: &mut Context<'_>) {
    let Ok((draft, document)) = work.restore() else { return };
    if cx.workspace.link().refuse_secret_in(&draft, &document).is_err() {
        return;
    }

    let bucket = if draft.bucket.is_empty() { "no bucket yet" } else { &draft.bucket };
    let text = format!(
        "The builder last ended with unsaved changes to {} ({bucket}, {}).",
        document.label(),
        count(draft.paths().len(), "path"),
    );
    let question = Question::new("Unsaved work", text)
        .answer(
            &[Char('r')],
            "restore",
            [Request::GoOn(Next::open(draft, document)), Request::ForgetAbandoned],
        )
        .answer(&[Char('d')], "discard", [Request::ForgetAbandoned])
        .answer(&[Esc], "decide later", []);
    cx.open(question);
}
