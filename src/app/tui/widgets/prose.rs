//! Wrapped text: paragraphs, findings, and a box that scrolls them.

use super::canvas::Canvas;
use super::cursor::Scroll;
use super::theme::{FAINT, PLAIN, span};
use super::{fit, marks};
use crate::Finding;
use crate::app::r2::listing::{Cause, End, Failure, MAX_PAGES};
use crate::app::tui::key::Key::{Char, Down, Enter, Esc, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::app::tui::remedy;
use crate::app::tui::status::Mood;
use crate::error::Severity;
use crate::text::printable;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

/// Inside a dialog that is only read.
pub(crate) const WIDTH: u16 = 71;

#[derive(Clone, Copy)]
pub(crate) enum ReaderCommand {
    Scroll,
    Close,
}

impl ReaderCommand {
    pub fn keys_as<C: Copy>(wrap: fn(Self) -> C) -> Vec<Binding<C>> {
        vec![
            bind(&[Up, Down], wrap(Self::Scroll)).or(MORE_LIST_KEYS).hint(4, "scroll"),
            bind(&[Esc], wrap(Self::Close)).or(&[Enter, Char('q'), Char('?')]).hint(9, "close"),
        ]
    }
}

pub(crate) fn paragraph(style: Style, text: &str, width: u16) -> Vec<Line<'static>> {
    fit::wrap(&printable(text), width).into_iter().map(|line| span(style, line).into()).collect()
}

/// Wrapped text that hangs from a label.
pub(crate) fn labelled(
    label: impl Into<Line<'static>>,
    style: Style,
    text: &str,
    width: u16,
) -> Vec<Line<'static>> {
    let label = label.into();
    let indent = " ".repeat(label.width());
    let mut lines = paragraph(style, text, width.saturating_sub(indent.len() as u16));

    let mut start = label.spans;
    for line in &mut lines {
        line.spans.splice(..0, std::mem::replace(&mut start, vec![span(PLAIN, &indent)]));
    }
    lines
}

pub(crate) fn finding(finding: &Finding, width: u16) -> Vec<Line<'static>> {
    let mood = match finding.severity() {
        Severity::Error => Mood::Bad,
        Severity::Warning => Mood::Warning,
        Severity::Note => Mood::Plain,
    };
    let mark = Line::from(marks::mark(mood));
    let indent = span(PLAIN, " ".repeat(mark.width()));

    let mut lines = labelled(mark, marks::style(mood), &finding.headline(), width);
    if let Some(help) = finding.help_in(remedy::words) {
        lines.extend(labelled(indent, PLAIN, &help, width));
    }
    lines
}

pub(crate) fn findings(findings: &[Finding], width: u16) -> Vec<Line<'static>> {
    findings.iter().flat_map(|found| finding(found, width)).collect()
}

/// As many lines as fit, with `…` if there are more.
pub(crate) fn draw_clipped(canvas: &mut Canvas<'_>, area: Rect, mut lines: Vec<Line<'static>>) {
    if lines.len() > area.height.into() {
        lines.truncate(area.height.into());
        lines.last_mut().into_iter().for_each(|last| last.push_span(span(FAINT, " …")));
    }
    canvas.lines(area, lines);
}

pub(crate) fn draw_scrolled(
    canvas: &mut Canvas<'_>,
    inside: Rect,
    mut lines: Vec<Line<'_>>,
    scroll: &Scroll,
) {
    let shown = scroll.window(lines.len(), inside.height.into());
    canvas.scrollbar(inside, &shown, lines.len());
    canvas.lines(inside, lines.drain(shown));
}

/// How a listing ended, if that needs saying.
pub(crate) fn listing_note(outcome: Result<End, &Failure>, if_denied: &str) -> Option<String> {
    match outcome {
        Ok(End::Complete) => None,
        Ok(End::Truncated) => Some(format!("Only the first {MAX_PAGES} pages are shown.")),
        Err(Failure { cause: Cause::Denied, .. }) => Some(if_denied.to_owned()),
        Err(Failure { error, .. }) => {
            Some(format!("The listing failed: {}.", error.first().line_in("; ", remedy::words)))
        }
    }
}
