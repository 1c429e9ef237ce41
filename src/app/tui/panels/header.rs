//! The top line: the parent, the policy's file, and how the screen differs from that file.

use crate::ErrorKind;
use crate::app::formats::notation::abbreviate;
use crate::app::mint::minter::Via;
use crate::app::tui::commands::Command;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{BAD_CHIP, FAINT, PLAIN, STRONG, WARNING_CHIP, span};
use crate::app::tui::widgets::{Canvas, Target, fit, indented, marks};
use crate::app::tui::workspace::{MOST_GAINS_NAMED, Workspace, gains_in_brief};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

const GAP: usize = 2;
/// A name that is cut shorter than this says nothing.
const SHORTEST_NAME: usize = 12;
/// A longer one gives way before the parent's details do.
const USUAL_NAME: usize = 24;
const LONGEST_BRIEF_PARENT: usize = 20;

/// Where room is short, the parent's details go first, then some of the gains, then the file's name.
/// A widening always stays.
pub(crate) fn draw(canvas: &mut Canvas<'_>, area: Rect, workspace: &Workspace, shows_policy: bool) {
    let label = if shows_policy { workspace.document().label() } else { String::new() };
    let room = usize::from(area.width).saturating_sub(label.width().min(USUAL_NAME) + 2 * GAP);

    let (mut parent, mut state) = (full_parent(workspace), state(workspace, true, MOST_GAINS_NAMED));
    if parent.width() + state.width() > room {
        parent = fit::line(brief_parent(workspace).into(), LONGEST_BRIEF_PARENT);
        parent.extend(trouble_mark(workspace));
    }
    if parent.width() + state.width() > room {
        let briefer =
            (1..=MOST_GAINS_NAMED).rev().map(|most_named| self::state(workspace, false, most_named));
        state = fit::first_that_fits(briefer, room.saturating_sub(parent.width()) as u16);
    }

    let taken = canvas.line(area, parent);
    let command = if workspace.connection().is_demo() { Command::Connect } else { Command::Profiles };
    canvas.hit(taken, Target::Run(command));

    if !shows_policy {
        return;
    }

    let rest = canvas.right(indented(area, usize::from(taken.width) + GAP), state);
    if usize::from(rest.width) >= SHORTEST_NAME.min(label.len()) {
        canvas.right(rest, span(STRONG, shortened(&label, rest.width.into())));
    }
}

/// Folders go whole, from the front, before any of the file's name does.
fn shortened(path: &str, width: usize) -> String {
    let mut ends = path.match_indices(std::path::is_separator).map(|(at, _)| format!("…{}", &path[at..]));
    match ends.find(|end| end.width() <= width) {
        Some(end) if path.width() > width => end,
        _ => fit::tail(path, width),
    }
}

fn brief_parent(workspace: &Workspace) -> Vec<Span<'static>> {
    let link = workspace.connection();
    if link.is_demo() {
        return vec![span(WARNING_CHIP, " DEMO ")];
    }

    let route = (workspace.via() == Via::Api).then(|| span(STRONG, " via API"));
    [marks::profile(link.label(), link.safeguards().color)].into_iter().chain(route).collect()
}

fn trouble_mark(workspace: &Workspace) -> Vec<Span<'static>> {
    let words = match workspace.parent_refusal() {
        Some(_) => Some(" ! refused "),
        None => workspace.shown().over_limit.as_ref().map(|error| match error.kind() {
            ErrorKind::Parent => " ! other account ",
            _ => " ! over limit ",
        }),
    };
    words.into_iter().flat_map(|words| [span(PLAIN, " "), span(BAD_CHIP, words)]).collect()
}

fn full_parent(workspace: &Workspace) -> Line<'static> {
    let link = workspace.connection();
    let mut spans = [vec![span(STRONG, "r2mint  ")], brief_parent(workspace)].concat();
    if link.is_demo() {
        spans.push(span(FAINT, " made-up keys · "));
        spans.extend(marks::key_hint(Command::Connect, "connect"));
        return spans.into();
    }

    spans.extend([span(FAINT, " · "), span(PLAIN, abbreviate(link.outline().account_id()))]);
    if link.outline().endpoint().r2.is_none() {
        spans.push(span(FAINT, " · not R2"));
    }

    let limits = link.safeguards().limits_in_brief();
    spans.extend((!limits.is_empty()).then(|| span(FAINT, format!(" · {limits}"))));
    spans.extend(trouble_mark(workspace));
    spans.into()
}

fn state(workspace: &Workspace, has_room: bool, most_named: usize) -> Line<'static> {
    if workspace.changed_file().is_some() {
        let changed = marks::marked(Mood::Warning, "changed on disk  ");
        return [changed, marks::key_hint(Command::Compare, "compares")].concat().into();
    }

    let gained = workspace.gained_over_saved();
    if gained.is_empty() {
        return span(PLAIN, if workspace.is_modified() { "modified" } else { "" }).into();
    }

    let mood = if workspace.shown().draft.is_whole_bucket() { Mood::Bad } else { Mood::Warning };
    let modified = span(PLAIN, if has_room && workspace.is_modified() { "modified · " } else { "" });
    let wider = marks::marked(mood, &format!("wider than saved: {}", gains_in_brief(gained, most_named)));
    [vec![modified], wider].concat().into()
}
