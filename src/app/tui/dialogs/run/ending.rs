//! How a run ended, in words.

use crate::app::tui::status::{Mood, Status};
use crate::app::workflow::attended::{Fate, Finish, Overview};
use crate::text::count;

/// For the pane's title.
pub(super) fn brief(finish: &Finish) -> String {
    match finish.status.code() {
        _ if finish.was_stopped => "stopped".into(),
        Some(0) => "done".into(),
        Some(code) => format!("exit {code}"),
        None => "ended by a signal".into(),
    }
}

pub(super) fn status(finish: &Finish, overview: &Overview) -> Status {
    let refused = overview.requests(Fate::Refused) as usize;

    let (mood, words) = match finish.status.code() {
        _ if finish.was_stopped && finish.was_killed => {
            (Mood::Warning, "The command ignored SIGTERM, so it was killed.".into())
        }
        _ if finish.was_stopped => (Mood::Plain, "The command was stopped.".into()),
        Some(127) => (Mood::Bad, "The command was not found (exit 127). Check its name and PATH.".into()),
        Some(126) => (Mood::Bad, "The command cannot be run (exit 126). Check its mode.".into()),
        Some(0) if overview.groups.is_empty() => {
            (Mood::Warning, "Done, but no request came. Does the client use AWS_ENDPOINT_URL?".into())
        }
        Some(0) if refused > 0 => {
            (Mood::Warning, format!("Done, with {} refused.", count(refused, "request")))
        }
        Some(0) => (Mood::Good, "Done. T tightens the policy to what was used, and s saves it.".into()),
        _ if refused > 0 => (
            Mood::Bad,
            format!("The command failed ({}), with {} refused.", finish.status, count(refused, "request")),
        ),
        _ => (Mood::Bad, format!("The command failed ({}).", finish.status)),
    };

    let ended = Status::new(mood, words);
    let how = if finish.was_killed { "killed" } else { "ended" };
    match finish.left_behind {
        0 => ended,
        1 => ended.and(Status::new(Mood::Warning, format!("It left a process running, which was {how}."))),
        many => ended
            .and(Status::new(Mood::Warning, format!("It left {many} processes running, which were {how}."))),
    }
}
