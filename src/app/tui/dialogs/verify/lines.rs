//! The two reports as lines.

use crate::app::tui::remedy;
use crate::app::tui::widgets::prose;
use crate::app::tui::widgets::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::app::workflow::verify::all::{self, Cell, Row};
use crate::app::workflow::verify::quick;
use ratatui::text::{Line, Span};

const TO_WRITE: &str = "w";
const ACTION_WIDTH: usize = 25;
const CELL_WIDTH: usize = 14;

pub(super) fn of_some(report: &quick::Report, width: u16) -> Vec<Line<'static>> {
    let probe_width = report.rows.iter().map(|row| row.probe.len()).max().unwrap_or(0) + 2;

    // A probe asks for a key that does not exist, so the status of one that passed would only confuse.
    let mut lines = Vec::new();
    for row in &report.rows {
        let words = format!("{:probe_width$}{}", row.probe, row.expected);
        if row.passed {
            lines.extend(prose::labelled(span(GOOD.bold(), "✓ "), PLAIN, &words, width));
        } else {
            let words = format!("{}: should be {}, but got {}", row.probe, row.expected, row.observed);
            lines.extend(prose::labelled(span(BAD.bold(), "✗ "), STRONG, &words, width));
        }
    }

    lines.push(Line::default());
    lines.extend(prose::findings(&report.findings, width));
    for what in &report.untested {
        lines.extend(prose::labelled(
            span(FAINT, "not tested: "),
            PLAIN,
            &what.line_in(": ", remedy::words),
            width,
        ));
    }
    lines
}

/// What is wrong comes first, since the table is longer than a small screen.
pub(super) fn of_all(report: &all::Report, width: u16) -> Vec<Line<'static>> {
    let mut lines = prose::findings(&[report.leftovers.as_slice(), &report.findings].concat(), width);
    lines.extend((!lines.is_empty()).then(Line::default));

    if !report.rows.is_empty() {
        lines.push(
            span(FAINT, format!("  {:ACTION_WIDTH$}{:CELL_WIDTH$}outside", "action", "inside paths")).into(),
        );
        lines.extend(report.rows.iter().map(row_line));
    }

    lines.extend((!report.facts.is_empty()).then(Line::default));
    for fact in &report.facts {
        let words = format!("{}: {}", fact.question, fact.answer_words(TO_WRITE));
        lines.extend(prose::labelled(
            mark(fact.has_passed()),
            if fact.answer.is_ok() { PLAIN } else { FAINT },
            &words,
            width,
        ));
    }

    let caveats = report.caveats(TO_WRITE);
    lines.extend((!caveats.is_empty()).then(Line::default));
    lines.extend(caveats.iter().flat_map(|caveat| prose::paragraph(FAINT, caveat, width)));
    lines
}

fn row_line(row: &Row) -> Line<'static> {
    let cell = |cell: &Cell, width: usize| {
        let style = match cell.seen {
            _ if cell.differs() => BAD.bold(),
            Ok(_) => PLAIN,
            Err(_) => FAINT,
        };
        span(style, format!("{:width$}", cell.seen_words()))
    };

    let name =
        span(if row.has_passed().is_some() { PLAIN } else { FAINT }, format!("{:ACTION_WIDTH$}", row.action));
    let outside = row.outside.as_ref().map_or(span(FAINT, "-"), |outside| cell(outside, 0));
    vec![mark(row.has_passed()), name, cell(&row.inside, CELL_WIDTH), outside].into()
}

fn mark(has_passed: Option<bool>) -> Span<'static> {
    match has_passed {
        Some(true) => span(GOOD.bold(), "✓ "),
        Some(false) => span(BAD.bold(), "✗ "),
        None => span(FAINT, "· "),
    }
}
