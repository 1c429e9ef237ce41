//! What a command needs before it can run. Where a detour can supply that, the command then runs `again`.

use super::{objections, parent, settings, widening};
use crate::ErrorKind;
use crate::app::formats::notation::sentence;
use crate::app::tui::component::Run;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::{Assessment, Need};
use crate::policy::lint::Fix;
use crate::text::quoted;

pub(crate) fn has_policy(again: Run, cx: &mut Context<'_>) -> bool {
    if cx.workspace.may_hold_secret() && !has_account(again, cx) {
        return false;
    }

    let has_policy = cx.workspace.shown.policy().is_some();
    if !has_policy {
        point_at_need(cx);
    }
    has_policy && is_free_of_errors(again, cx) && are_other_tabs_finished(again, cx)
}

/// If not, the first such tab comes to the form, and says what it lacks.
fn are_other_tabs_finished(again: Run, cx: &mut Context<'_>) -> bool {
    let is_unfinished = |tab: &Assessment| tab.policy().is_none() || tab.first_error().is_some();
    let Some(tab) = cx.workspace.shown.tabs.iter().position(is_unfinished) else { return true };
    cx.update(Update::Tab(tab));
    cx.then(move |cx| _ = has_policy(again, cx));
    false
}

/// If not, it says how such a file is used.
pub(crate) fn fits_one_credential(cx: &mut Context<'_>) -> bool {
    if cx.workspace.shown.needs_gateway() {
        let text = "One plain credential cannot keep several policies, or forbid overwriting. Save the file, and give it to \
r2mint exec or r2mint serve, whose gateway keeps all of it.";
        cx.open(Reader::question("This needs the gateway", text));
    }
    !cx.workspace.shown.needs_gateway()
}

pub(crate) fn has_grant(again: Run, cx: &mut Context<'_>) -> bool {
    let shown = &cx.workspace.shown;
    if shown.grant().is_some() {
        return true;
    }

    if shown.needs.contains(&Need::Unlock) {
        has_account(again, cx);
    } else if !is_free_of_errors(again, cx) {
        return false;
    } else if shown.policy().is_some() && !shown.variables.is_empty() {
        settings::fill(Then::again(again), cx);
    } else {
        point_at_need(cx);
    }
    false
}

pub(crate) fn has_account(again: Run, cx: &mut Context<'_>) -> bool {
    let has_account = cx.workspace.connection.account().is_some();
    if !has_account {
        parent::unlock(Then::again(again), cx);
    }
    has_account
}

pub(crate) fn can_mint(again: Run, cx: &mut Context<'_>) -> bool {
    fits_one_credential(cx) && can_sign(again, cx)
}

/// The policy on the form.
pub(crate) fn can_sign(again: Run, cx: &mut Context<'_>) -> bool {
    objections::is_file_as_opened(Then::again(again), cx)
        && has_grant(again, cx)
        && is_within_limits(cx)
        && has_account(again, cx)
}

pub(crate) fn is_within_limits(cx: &mut Context<'_>) -> bool {
    let Some(error) = &cx.workspace.shown.over_limit else { return true };
    let title =
        if error.kind() == ErrorKind::Parent { "Another account" } else { "Over the profile's limit" };
    cx.open(Reader::of_error(title, error));
    false
}

fn point_at_need(cx: &mut Context<'_>) {
    if let Some(need) = cx.workspace.shown.needs.first() {
        cx.ask(Request::CloseAll);
        cx.focus(need.panel());
        let how = if *need == Need::Path { ": p adds one" } else { "" };
        cx.say(Mood::Warning, format!("The policy needs {} first{how}.", need.words()));
    }
}

/// A policy with an error is neither minted nor saved. The builder asks what is meant, with the fix first.
fn is_free_of_errors(again: Run, cx: &mut Context<'_>) -> bool {
    let shown = &cx.workspace.shown;
    let Some(error) = shown.first_error() else { return true };
    let then_again = |edit: Edit| {
        move |cx: &mut Context<'_>| {
            cx.edit(edit);
            cx.go_on(Then::again(again));
        }
    };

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

    let question = Reader::question("Is this path meant?", safe(&text));
    let mut question = match widening::edit_for(error, &cx.workspace.draft) {
        Some(fix) => question.answer("fix it", then_again(fix)),
        None => question.answer("go back", |cx| {
            cx.ask(Request::CloseAll);
            cx.focus(Panel::Paths);
        }),
    };
    if error.kind.can_be_accepted() {
        question = question.answer("accept it", then_again(Edit::Accept(error.kind))).harmful();
    }
    cx.open(question);
    false
}
