//! The dialogs that are read and scrolled: help, errors and the report of a verification.

use super::canvas::{Canvas, indented};
use super::theme::{BAD, FAINT, GOOD, KEY, PLAIN, STRONG, span};
use super::{bars, fit};
use crate::r2::verify::Report;
use crate::text::printable;
use crate::tui::keymap::{self, Context};
use crate::tui::state::State;
use crate::tui::widgets::Scroll;
use crate::{Finding, Result};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

const WIDTH: u16 = 71;
const HELP_COLUMNS: [&[(&str, &[Context])]; 2] = [
    &[("Move about", &[Context::Navigation, Context::Anywhere]), ("Mint", &[Context::Minting])],
    &[("Edit", &[Context::Editing]), ("Files", &[Context::Files])],
];

pub(super) fn paragraph(style: Style, text: &str, width: u16) -> Vec<Line<'static>> {
    fit::wrap(&printable(text), width).into_iter().map(|line| span(style, line).into()).collect()
}

/// Wrapped text that hangs from a label.
fn labelled(label: &str, label_style: Style, text: &str, style: Style, width: u16) -> Vec<Line<'static>> {
    let mut lines = paragraph(style, text, width - label.len() as u16);
    for (index, line) in lines.iter_mut().enumerate() {
        line.spans.insert(
            0,
            span(label_style, if index == 0 { label.to_owned() } else { " ".repeat(label.len()) }),
        );
    }
    lines
}

pub(super) fn finding(finding: &Finding, width: u16) -> Vec<Line<'static>> {
    let mut lines = labelled("! ", BAD.bold(), &finding.headline(), BAD, width);
    lines.extend(finding.help().into_iter().flat_map(|help| labelled("  ", PLAIN, help, PLAIN, width)));
    lines
}

fn scrolled(
    canvas: &mut Canvas<'_, '_>,
    over: Rect,
    title: &str,
    mut lines: Vec<Line<'static>>,
    scroll: &Scroll,
) -> Rect {
    let inside = canvas.dialog(over, title, WIDTH, lines.len());
    let shown = scroll.window(lines.len(), inside.height.into());
    canvas.scrollbar(inside, &shown, lines.len());
    canvas.lines(inside, lines.drain(shown));
    inside
}

pub(super) fn notice(
    canvas: &mut Canvas<'_, '_>,
    over: Rect,
    title: &str,
    findings: &[Finding],
    scroll: &Scroll,
) {
    scrolled(canvas, over, title, findings.iter().flat_map(|found| finding(found, WIDTH)).collect(), scroll);
}

pub(super) fn report(
    canvas: &mut Canvas<'_, '_>,
    over: Rect,
    outcome: Option<&Result<Report>>,
    scroll: &Scroll,
    state: &State,
) {
    let report = match outcome {
        None => {
            scrolled(canvas, over, "Verify", vec![bars::busy(state).into()], scroll);
            return;
        }
        Some(Err(error)) => return notice(canvas, over, "Verify", error.findings(), scroll),
        Some(Ok(report)) => report,
    };
    let width = report.rows.iter().map(|row| row.probe.len()).max().unwrap_or(0) + 2;
    let columns =
        |probe: &str, expected: &str, observed: &str| format!("{probe:width$}{expected:10}{observed}");
    let mut lines = vec![Line::from(span(STRONG, format!("  {}", columns("Probe", "Expected", "Observed"))))];
    for row in &report.rows {
        let mark = if row.passed { span(GOOD.bold(), "✓ ") } else { span(BAD.bold(), "✗ ") };
        lines.push(vec![mark, span(PLAIN, columns(&row.probe, row.expected, &row.observed))].into());
    }
    lines.push(Line::default());
    lines.extend(report.findings.iter().flat_map(|found| finding(found, WIDTH)));
    lines.extend(
        report
            .untested
            .iter()
            .flat_map(|what| labelled("not tested: ", FAINT, &what.replace("--write", "w"), PLAIN, WIDTH)),
    );
    let inside = scrolled(canvas, over, "Verify", lines, scroll);
    let verdict = if report.passed() { span(GOOD.bold(), "passed") } else { span(BAD.bold(), "failed") };
    canvas.footnote(inside, vec![verdict, span(FAINT, format!(" on {}", report.host))]);
}

pub(super) fn help(canvas: &mut Canvas<'_, '_>, over: Rect, scroll: &Scroll) {
    canvas.fade(over);
    let columns = HELP_COLUMNS.map(|sections| {
        let bindings = |contexts| keymap::active(contexts).filter(|binding| !binding.help.is_empty());
        let labels = sections
            .iter()
            .flat_map(|&(_, contexts)| bindings(contexts))
            .map(|binding| binding.label().chars().count());
        let key_width = labels.max().unwrap_or(0) + 2;
        let section = |&(title, contexts): &(&str, &'static [Context])| {
            let keys = bindings(contexts).map(move |key| {
                vec![span(KEY, format!("{:key_width$}", key.label())), span(PLAIN, key.help)].into()
            });
            std::iter::once(Line::from(span(STRONG.underlined(), title))).chain(keys).collect::<Vec<_>>()
        };
        sections.iter().map(section).collect::<Vec<_>>().join(&Line::default())
    });
    let length = columns.iter().map(Vec::len).max().unwrap_or(0);
    let inside = canvas.dialog(over, "Help", WIDTH, length);
    let shown = scroll.window(length, inside.height.into());
    canvas.scrollbar(inside, &shown, length);
    for (index, column) in columns.into_iter().enumerate() {
        canvas.lines(indented(inside, index * 39), column.into_iter().skip(shown.start));
    }
}
