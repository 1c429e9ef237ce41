//! Leaving one policy for another, and recovering unsaved work.

use crate::text::count;
use crate::tui::component::{Context, Next, Request};
use crate::tui::dialogs::question::Question;
use crate::tui::key::Key::{Char, Esc};
use crate::tui::workspace::Work;

pub(crate) fn leave(next: Next, cx: &mut Context<'_>) {
    if !cx.workspace.is_modified() {
        return cx.ask(Request::GoOn(next));
    }

    let verb = if matches!(next, Next::Quit) { "Quit" } else { "Go on" };
    let text =
        format!("There are unsaved changes to {}. {verb} without saving?", cx.workspace.document().label());
    let question = Question::new("Unsaved changes", text)
        .answer(&[Char('n')], "go back", [])
        .answer(&[Char('s')], "save first", [Request::Save(next.clone())])
        .answer(&[Char('y')], "discard them", [Request::GoOn(next)]);
    cx.open(question);
}

/// A draft that cannot be opened is not offered, and stays on disk.
pub(crate) fn offer_recovery(work: &Work, cx: &mut Context<'_>) {
    let Ok((draft, document)) = work.restore() else { return };
    if cx.workspace.link().refuse_secret_in(&draft, &document).is_err() {
        return;
    }

    let bucket = if draft.bucket.is_empty() { "no bucket yet" } else { &draft.bucket };
    let text = format!(
        "The builder last ended with unsaved changes to {} ({bucket}, {}). Restore them?",
        document.label(),
        count(draft.paths.len(), "path"),
    );
    let question = Question::new("Unsaved work", text)
        .answer(
            &[Char('y')],
            "restore",
            [Request::GoOn(Next::open(draft, document)), Request::ForgetAbandoned],
        )
        .answer(&[Char('n')], "discard", [Request::ForgetAbandoned])
        .answer(&[Esc], "later", []);
    cx.open(question);
}
