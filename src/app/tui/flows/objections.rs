//! What the builder has learnt from outside, and the operator must know before anything leaves.

use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Request};
use crate::app::tui::dialogs::changed_file::ChangedFile;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::key::Key::Char;
use crate::app::tui::workspace::{Update, Workspace};

/// If not, it shows the change, and `again` runs once the operator has chosen.
pub(crate) fn is_file_as_opened(again: Option<Command>, cx: &mut Context<'_>) -> bool {
    let has_changed = cx.workspace.changed_file().is_some();
    if has_changed {
        cx.open(ChangedFile::new(again));
    }
    !has_changed
}

/// If not, it asks, and `again` is what a yes leads to. R2 also refuses a token that is only seconds old.
pub(super) fn may_sign(is_revocable: bool, again: Request, cx: &mut Context<'_>) -> bool {
    let workspace = cx.workspace;
    let refusal = workspace.parent_refusal().filter(|_| !workspace.is_refusal_overruled());
    let Some(refusal) = refusal.filter(|_| !is_revocable) else { return true };

    let (profiles, connect) = (Command::Profiles.key(), Command::Connect.key());
    let text = format!(
        "A listing was refused: {}. What this parent signs will be refused too. {profiles} switches the parent, and {connect} connects one.",
        refusal.first().message()
    );
    let question = Question::new("R2 refuses this parent", text).answer(&[Char('k')], "keep it back", []);
    cx.open(question.answer(&[Char('m')], "mint anyway", [Request::Update(Update::OverruleRefusal), again]));
    false
}

/// Why a credential would not work, in a few words. A revocable one has a parent of its own.
pub(crate) fn doubt(is_revocable: bool, workspace: &Workspace) -> Option<&'static str> {
    match workspace.parent_refusal() {
        Some(_) if !is_revocable => Some("R2 refuses this parent"),
        _ => workspace.lacks_bucket().then_some("The parent sees no such bucket"),
    }
}
