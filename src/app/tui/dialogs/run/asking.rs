//! Asks for the command to run, and offers the earlier ones.

use super::Run;
use crate::app::tui::dialogs::pick::{Entry, Pick, TypedEntry};
use crate::app::tui::flows::{objections, readiness};
use crate::app::tui::key::Key::Enter;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::Need;

const NOTE: &str = "It really runs, behind a gateway, under the policy on the screen. \
                    A request that the policy does not allow waits for you.";

/// For the sample buckets of demo mode. Most systems have curl.
const TO_TRY: [&str; 3] = [
    "curl -s --aws-sigv4 aws:amz:auto:s3 -u $AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY $AWS_ENDPOINT_URL/website/robots.txt",
    "aws s3 ls s3://media/photos/",
    "rclone ls r2:uploads/users/42/",
];

/// An empty screen is enough.
pub(crate) fn ask_for_command(cx: &mut Context<'_>) {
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
    let to_try = TO_TRY.into_iter().filter(|_| cx.workspace.connection.is_demo());
    let entries = to_try.map(entry).chain([shell]).chain(earlier.map(|line| entry(line))).collect();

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
