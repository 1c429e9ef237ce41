//! Asks for the command to run, and offers the earlier ones.

use super::Run;

use crate::app::tui::dialogs::pick::{Entry, Pick, TypedEntry};
use crate::app::tui::flows::{objections, readiness};
use crate::app::tui::key::Key::Enter;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::Need;

const NOTE: &str = "It really runs, behind a gateway, under the policy on the screen. \
                    A request that the policy does not allow waits for you.";

/// An empty screen is enough.
pub(crate) fn ask_for_command(cx: &mut Context<'_>) {
    if cx.workspace.connection.is_demo() {
        return cx.open(how_to_try_it());
    }
    if !objections::is_file_as_opened(Then::again(ask_for_command), cx) {
        return;
    }

    let shown = &cx.workspace.shown;
    let can_be_allowed =
        shown.needs.iter().all(|need| matches!(need, Need::Bucket | Need::Action | Need::Path))
            && shown.first_error().is_none();
    if readiness::is_within_limits(cx)
        && readiness::has_account(ask_for_command, cx)
        && (can_be_allowed || readiness::has_grant(ask_for_command, cx))
    {
        cx.start(Task::ReadCommands(Reply::new(offer_earlier)));
    }
}

fn offer_earlier(earlier: Result<Vec<String>>, cx: &mut Context<'_>) {
    if let Err(error) = &earlier {
        cx.say(Mood::Warning, format!("Earlier commands cannot be read: {}", error.first().headline()));
    }
    let entry = |line: &str| Entry::new(line, "", line.to_owned());
    let earlier = earlier.iter().flatten().filter(|line| !cx.workspace.connection.secret_is_in(line));
    let shell = Entry::new("your shell", "", String::new());
    let entries = [shell].into_iter().chain(earlier.map(|line| entry(line))).collect();

    let pick = Pick::new("Run a command", "such as aws s3 sync", entries)
        .or_typed(TypedEntry::First, move |line| Ok(entry(line)));
    let mut pick = pick.on(&[Enter], "run", |line, cx| {
        if objections::is_file_as_opened(Then::nothing(), cx) {
            Run::new(line, cx.workspace).into_iter().for_each(|run| cx.open(run));
        }
    });
    // A command may hold a hash, which looks like a secret.
    pick.search.query = Field::plain("");
    pick.needs_real_enter = true;
    pick.note = format!("{NOTE} Its credentials come from {}.", cx.workspace.connection.label());
    cx.open(pick);
}

fn how_to_try_it() -> Reader {
    Reader::new("Run a command")
        .saying(PLAIN, "Demo mode sends nothing, so it runs no command.")
        .saying(PLAIN, "To try this without an account, start the stand-in for R2, in r2mint's source folder:")
        .saying(STRONG, "cargo run --example stand-in")
        .saying(PLAIN, "It prints the variables of a made-up parent. Set them in another terminal, and start r2mint there.")
        .saying(PLAIN, "With an account, :connect takes it.")
}
