//! What the builder has learnt from outside, and the operator must know before anything leaves.

use crate::app::tui::prelude::*;
use crate::app::tui::widgets::changes;

/// If not, it shows the change, and `then` follows once the operator has chosen.
pub(crate) fn is_file_as_opened(then: Then, cx: &mut Context<'_>) -> bool {
    let Some(found) = cx.workspace.changed_file() else { return true };
    let settle = |update: Update| {
        let then = then.clone();
        move |cx: &mut Context<'_>| {
            cx.ask(Request::CloseAll);
            cx.update(update);
            cx.go_on(then);
        }
    };

    // Enter is the key that would have copied, so the first answer does nothing.
    let heading =
        format!("{} has changed on disk. Nothing is minted until you choose.", cx.workspace.document.label());
    let mut reader =
        Reader::new("Changed on disk").saying(STRONG, heading).with(change_on_disk).refusal("decide later");
    reader = reader.answer("keep the screen's", settle(Update::KeepDespiteChangedFile));
    if found.is_ok() {
        reader = reader.answer("reload the file", settle(Update::TakeChangedFile));
    }
    cx.open(reader);
    false
}

fn change_on_disk(workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
    let shown = workspace.shown.policies.as_ref().map(|policy| (policy, "the screen"));
    let old = shown.or(workspace.saved_policies().map(|policy| (policy, "what was opened")));
    let new = workspace.changed_file().map(|found| found.as_ref().map_err(Clone::clone)?.saved.to_policies());

    match (new, old) {
        (Some(Ok(new)), Some((old, label))) => changes::comparison(Some("the file"), old, &new, label, width),
        (Some(Err(error)), _) => prose::findings(error.findings(), width),
        (Some(Ok(_)), None) => Vec::new(),
        (None, _) => paragraph(PLAIN, "It is as it was opened again.", width),
    }
}

/// If not, it asks, and `again` is what a yes leads to. R2 also refuses a token that is only seconds old.
pub(super) fn may_sign(is_revocable: bool, again: Then, cx: &mut Context<'_>) -> bool {
    let refusal = cx.workspace.parent_refusal().filter(|_| !cx.workspace.is_refusal_overruled());
    let Some(refusal) = refusal.filter(|_| !is_revocable) else { return true };

    let text = format!(
        "A listing was refused: {}. What this parent signs will be refused too. :profiles switches the parent, and :connect connects one.",
        refusal.first().message()
    );
    let question = Reader::question("R2 refuses this parent", text).refusal("keep it back");
    cx.open(question.answer("mint anyway", |cx| {
        cx.update(Update::OverruleRefusal);
        cx.go_on(again);
    }));
    false
}

/// Why a credential would not work, in a few words. A revocable one has a parent of its own.
pub(crate) fn doubt(is_revocable: bool, workspace: &Workspace) -> Option<&'static str> {
    match workspace.parent_refusal() {
        Some(_) if !is_revocable => Some("R2 refuses this parent"),
        _ => workspace.lacks_bucket().then_some("The parent sees no such bucket"),
    }
}
