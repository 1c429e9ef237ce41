//! A policy with an error is neither minted nor saved. The builder asks what is meant, with the fix first.

use super::widening;
use crate::app::formats::notation::sentence;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::key::Key::Char;
use crate::app::tui::panel::Panel;
use crate::app::tui::workspace::{Edit, Update};
use crate::policy::lint::Fix;
use crate::text::{quoted, safe};

/// If not, it asks about the first error, and `command` runs again once that is fixed or accepted.
pub(super) fn is_free_of_errors(command: Command, cx: &mut Context<'_>) -> bool {
    let shown = cx.workspace.shown();
    let Some(error) = shown.first_error() else { return true };
    let then_again = |edit: Edit| [Request::Update(Update::Edit(edit)), Request::GoOn(Next::Run(command))];

    let mut text = sentence(&error.message);
    text += &match &error.fix {
        Some(Fix::ReplacePath(kind, path)) => format!(" The fix is the {} {}.", kind.name(), quoted(path)),
        _ => format!(" To fix it, {}.", error.help),
    };
    if error.kind.can_be_accepted() {
        let alike = shown.lints.iter().filter(|other| other.kind == error.kind).count();
        let whose = if alike > 1 { ", for all of its paths" } else { "" };
        text += &format!(" Accepting puts {} into the policy{whose}.", error.kind.name());
    }

    let question = Question::new("Is this path meant?", safe(&text));
    let mut question = match widening::edit_for(error, cx.workspace.draft()) {
        Some(fix) => question.answer(&[Char('f')], "fix it", then_again(fix)),
        None => question.answer(&[Char('k')], "go back", [Request::CloseAll, Request::Focus(Panel::Paths)]),
    };
    if error.kind.can_be_accepted() {
        question = question.answer(&[Char('A')], "accept it", then_again(Edit::Accept(error.kind)));
    }
    cx.open(question);
    false
}
