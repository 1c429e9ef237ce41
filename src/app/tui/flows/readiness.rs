//! What a command needs before it can run.

use super::findings::is_free_of_errors;
use super::objections::is_file_as_opened;
use crate::ErrorKind;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::variables::Variables;
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::workspace::Need;

pub(crate) fn has_bucket(cx: &mut Context<'_>) -> bool {
    let has_bucket = !cx.workspace.draft().bucket.is_empty();
    if !has_bucket {
        cx.ask(Request::Focus(Panel::Bucket));
        cx.say(Mood::Warning, "Pick a bucket first.");
    }
    has_bucket
}

pub(crate) fn has_policy(command: Command, cx: &mut Context<'_>) -> bool {
    if cx.workspace.may_hold_secret() && !has_account(command, cx) {
        return false;
    }

    let has_policy = cx.workspace.shown().policy().is_some();
    if !has_policy {
        point_at_need(cx);
    }
    has_policy && is_free_of_errors(command, cx)
}

/// If only values are missing, it asks for them and then runs `command` again.
pub(crate) fn has_grant(command: Command, cx: &mut Context<'_>) -> bool {
    let shown = cx.workspace.shown();
    if shown.grant().is_some() {
        return true;
    }

    if shown.needs.contains(&Need::Unlock) {
        cx.ask(Request::Unlock(Next::Run(command)));
    } else if !is_free_of_errors(command, cx) {
        return false;
    } else if shown.policy().is_some() && !shown.variables.is_empty() {
        cx.open(Variables::new(cx.workspace, Next::Run(command)));
    } else {
        point_at_need(cx);
    }
    false
}

/// If the secret is still to be fetched, `command` runs again once it is.
pub(crate) fn has_account(command: Command, cx: &mut Context<'_>) -> bool {
    let has_account = cx.workspace.connection().account().is_some();
    if !has_account {
        cx.ask(Request::Unlock(Next::Run(command)));
    }
    has_account
}

pub(crate) fn can_mint(command: Command, cx: &mut Context<'_>) -> bool {
    // A link gets a narrower credential, which may be within the limits.
    is_file_as_opened(Some(command), cx)
        && has_grant(command, cx)
        && (command == Command::CopyLink || is_within_limits(cx))
        && has_account(command, cx)
}

pub(crate) fn is_within_limits(cx: &mut Context<'_>) -> bool {
    let Some(error) = &cx.workspace.shown().over_limit else { return true };

    let is_about_account = error.kind() == ErrorKind::Parent;
    cx.open(Notice::of_error(
        if is_about_account { "Another account" } else { "Over the profile's limit" },
        error,
    ));
    false
}

pub(crate) fn has_real_parent(what: &str, cx: &mut Context<'_>) -> bool {
    let is_demo = cx.workspace.connection().is_demo();
    if is_demo {
        let key = Command::Connect.key();
        cx.say(
            Mood::Plain,
            format!("{what} needs a real parent: demo mode uses no network. {key} connects."),
        );
    }
    !is_demo
}

fn point_at_need(cx: &mut Context<'_>) {
    if let Some(need) = cx.workspace.shown().needs.first() {
        cx.ask(Request::CloseAll);
        cx.ask(Request::Focus(need.panel()));

        let how = match need {
            Need::Path => format!(": {} adds one", Command::AddPrefix.key()),
            _ => String::new(),
        };
        cx.say(Mood::Warning, format!("The policy needs {} first{how}.", need.words()));
    }
}
