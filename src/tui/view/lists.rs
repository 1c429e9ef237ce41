//! The dialogs that are lists: pickers, the format chooser and the browser.

use super::canvas::{Canvas, below, indented, row};
use super::theme::{ACCENT, FAINT, GOOD, KEY, PLAIN, STRONG, span};
use super::{bars, fit, panels, readers, syntax};
use crate::export::FORMATS;
use crate::text::{self, abbreviate, count, printable};
use crate::tui::state::{Choice, Export, Pick, State, Subject, Target};
use crate::tui::widgets::{Browser, Cursor};
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

const NAME_COLUMN: u16 = 28;

/// Draws the visible rows, each as its left and right parts.
fn rows<'a>(
    canvas: &mut Canvas<'_, '_>,
    area: Rect,
    cursor: &Cursor,
    length: usize,
    parts: impl Fn(usize) -> [Vec<Span<'a>>; 2],
) -> std::ops::Range<usize> {
    let shown = cursor.window(length, area.height.into());
    for (place, index) in shown.clone().enumerate() {
        let [name, detail] = parts(index);
        let left = canvas.right(row(area, place), detail);
        canvas.line(left, name);
        canvas.hit(row(area, place), Target::Row(index));
        if index == cursor.index {
            canvas.select(row(area, place));
        }
    }
    shown
}

/// Fills the end of `area` with a note, and returns what is left above it.
fn note_below(canvas: &mut Canvas<'_, '_>, area: Rect, lines: Vec<Line<'static>>) -> Rect {
    let height = area.height.saturating_sub(lines.len().min(4) as u16);
    canvas.lines(below(area, height), lines);
    Rect { height, ..area }
}

pub(super) fn pick(canvas: &mut Canvas<'_, '_>, form: Rect, body: Rect, pick: &Pick, state: &State) {
    let (title, placeholder, over, width, height) = match pick.subject {
        Subject::Bucket => ("Bucket", "search, or type a name", form, 65, 13),
        Subject::Lifetime => ("Lifetime", "or type: 90s, 1h30m, 2 hours", form, 61, 11),
        Subject::Profiles => ("Profiles", "search", form, 61, 10),
        Subject::Library => ("Library", "search", body, body.width, body.height.into()),
        Subject::History => ("History", "search", body, body.width, body.height.into()),
    };
    let inside = canvas.dialog(over, title, width, height);
    let has_details = matches!(pick.subject, Subject::Library | Subject::History);
    let [list, details] =
        Layout::horizontal([Constraint::Length(NAME_COLUMN), Constraint::Fill(1)]).spacing(3).areas(inside);
    let (list, picker) = (if has_details { list } else { inside }, &pick.picker);
    canvas.line(list, span(KEY, "› "));
    canvas.field(indented(row(list, 0), 2), &picker.query, placeholder, true);

    // A fragment is a fine search, so it counts as a bad name only once nothing matches it.
    let note = match (&pick.problem, &pick.note) {
        (Some(problem), _) if picker.len() == 0 => readers::finding(problem.first(), list.width),
        (_, Some(note)) => readers::paragraph(FAINT, note, list.width),
        _ if picker.len() == 0 && !picker.entries.is_empty() => {
            readers::paragraph(FAINT, "Nothing matches.", list.width)
        }
        _ => Vec::new(),
    };
    let area = note_below(canvas, below(list, 2), note);
    let shown = rows(canvas, area, &picker.cursor, picker.len(), |index| {
        let Some(entry) = picker.row(index) else { return Default::default() };
        let (name, aside) = (vec![span(PLAIN, &entry.label)], |words: String| vec![span(FAINT, words)]);
        match &entry.value {
            Choice::Lifetime(ttl) => [
                vec![span(STRONG, format!("{:6} ", entry.label)), span(PLAIN, &entry.detail)],
                aside(panels::until(state.now, ttl.after(state.now))),
            ],
            Choice::Policy(listed) if listed.loaded.is_err() => {
                [name, vec![span(super::theme::BAD, "broken")]]
            }
            Choice::Policy(listed) => [
                name,
                aside(
                    if matches!(listed.place, crate::store::library::Place::File(_)) {
                        ""
                    } else {
                        "example"
                    }
                    .into(),
                ),
            ],
            Choice::Past(past) => [name, vec![span(GOOD, if past.expires > state.now { "●" } else { "" })]],
            _ => [name, aside(entry.detail.clone())],
        }
    });
    canvas.scrollbar(area, &shown, picker.len());
    if let Some(entry) = picker.selected().filter(|_| has_details) {
        canvas.lines(details, describe(&entry.value, details.width, state.now));
    }
    if pick.subject == Subject::Bucket {
        let gap = if state.job.is_some() { "  " } else { "" };
        let total = span(FAINT, format!(" · {}{gap}", count(picker.entries.len(), "bucket")));
        canvas.footnote(
            inside,
            [vec![span(FAINT, "jurisdiction "), panels::jurisdiction(state), total], bars::busy(state)]
                .concat(),
        );
    }
}

/// The pane beside the library or the history.
fn describe(choice: &Choice, width: u16, now: i64) -> Vec<Line<'static>> {
    let (heading, facts, text, policy) = match choice {
        Choice::Policy(listed) => {
            let loaded = listed.loaded.as_ref();
            let text = loaded.map(|loaded| loaded.text.as_str()).unwrap_or_default();
            (
                listed.place.label(),
                String::new(),
                text,
                loaded.map(|loaded| loaded.file.policy.clone()).map_err(Clone::clone),
            )
        }
        Choice::Past(past) => {
            let life =
                if past.expires > now { format!("{} left", past.time_left(now)) } else { "expired".into() };
            let facts =
                format!("parent {} · fingerprint {}", abbreviate(&past.parent_key_id), past.fingerprint);
            (
                format!("{} UTC · {life}", text::to_the_minute(past.time)),
                facts,
                past.policy.as_str(),
                past.to_policy(),
            )
        }
        _ => return Vec::new(),
    };
    let mut lines = vec![Line::from(span(STRONG, fit::tail(&heading, width.into())))];
    lines.extend(readers::paragraph(FAINT, &facts, width));
    match policy {
        Ok(policy) => lines.extend(readers::paragraph(PLAIN, &policy.summary().to_string(), width)),
        Err(error) => {
            lines.extend(error.findings().iter().take(5).flat_map(|found| readers::finding(found, width)))
        }
    }
    lines.push(Line::default());
    lines.extend(text.lines().take(40).map(|line| syntax::highlight(fit::split(line, 200).0)));
    lines
}

pub(super) fn chooser(canvas: &mut Canvas<'_, '_>, over: Rect, cursor: &Cursor, state: &State) {
    let exports = Export::all();
    let inside = canvas.dialog(over, "Copy credentials", 57, exports.len());
    let shown = rows(canvas, inside, cursor, exports.len(), |index| {
        let usage = match exports[index] {
            Export::Whole(format) => FORMATS[format as usize].2,
            _ if state.current_credential().is_some() => "alone, from the last mint",
            _ => "alone",
        };
        [vec![span(STRONG, format!("{:21}", exports[index].name())), span(FAINT, usage)], Vec::new()]
    });
    canvas.scrollbar(inside, &shown, exports.len());
    let warnings = state.assessment.warnings.len();
    let note = match warnings {
        _ if state.link.is_demo() => vec![span(FAINT, "demo mode: these open nothing")],
        0 => Vec::new(),
        _ => super::theme::marked(
            crate::tui::state::Mood::Bad,
            &format!("the policy has {}", count(warnings, "warning")),
        ),
    };
    canvas.footnote(inside, note);
}

pub(super) fn browser(canvas: &mut Canvas<'_, '_>, over: Rect, browser: &Browser, state: &State) {
    let inside = canvas.dialog(over, "Browse", over.width, over.height.into());
    let place = fit::tail(&format!("{}/{}", browser.bucket, printable(&browser.prefix)), inside.width.into());
    canvas.line(inside, span(STRONG, place));
    if browser.is_filtering || !browser.filter.text().is_empty() {
        canvas.line(row(inside, 1), span(KEY, "/ "));
        canvas.field(indented(row(inside, 1), 2), &browser.filter, "filter", browser.is_filtering);
    }
    let note = match &browser.note {
        Some(note) => note.as_str(),
        None if state.job.is_some() || browser.len() > 0 => "",
        None if browser.total() > 0 => "Nothing matches.",
        None if browser.prefix.is_empty() => "This bucket is empty.",
        None => "This folder is empty.",
    };
    let (list, note) = (below(inside, 2), readers::paragraph(PLAIN, note, inside.width));
    let area = if browser.len() == 0 {
        canvas.lines(list, note);
        Rect::ZERO
    } else {
        note_below(canvas, list, note)
    };
    let shown = rows(canvas, area, &browser.cursor, browser.len(), |index| {
        let Some(item) = browser.row(index) else { return Default::default() };
        let name = printable(item.key.strip_prefix(&browser.prefix).unwrap_or(&item.key));
        let is_covered = state.covers(item);
        let mark = span(GOOD.bold(), if is_covered { "✓ " } else { "  " });
        let covered = span(FAINT, if is_covered { "covered  " } else { "" });
        let size = span(FAINT, format!("{:>8}", item.size.map_or("folder".into(), size)));
        [vec![mark, span(if item.size.is_some() { PLAIN } else { ACCENT }, name)], vec![covered, size]]
    });
    canvas.scrollbar(area, &shown, browser.len());
    let part = if browser.len() < browser.total() { format!("{} of ", browser.len()) } else { String::new() };
    let gap = if state.job.is_some() { "  " } else { "" };
    canvas.footnote(
        inside,
        [vec![span(FAINT, format!("{part}{}{gap}", count(browser.total(), "item")))], bars::busy(state)]
            .concat(),
    );
}

fn size(bytes: u64) -> String {
    match [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")]
        .into_iter()
        .find(|&(unit, _)| bytes as f64 >= unit)
    {
        Some((unit, name)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}
