//! Wrapped text: paragraphs, findings, and a policy in words.

use super::{abilities, syntax};
use crate::app::r2::listing::{Cause, End, Failure, MAX_PAGES};
use crate::app::tui::prelude::*;
use crate::app::tui::remedy;
use crate::error::Severity;
use crate::text::printable;

/// More than any pane shows of a policy's text.
const MOST_SOURCE_LINES: usize = 80;
const LONGEST_SOURCE_LINE: usize = 200;

pub(crate) fn paragraph(style: Style, text: &str, width: u16) -> Vec<Line<'static>> {
    fit::wrap(&printable(text), width).into_iter().map(|line| Span::styled(line, style).into()).collect()
}

/// Wrapped text that hangs from a label.
pub(crate) fn labelled(label: Span<'static>, style: Style, text: &str, width: u16) -> Vec<Line<'static>> {
    let indent = span(PLAIN, " ".repeat(label.width()));
    let mut lines = paragraph(style, text, width.saturating_sub(label.width() as u16));
    for (index, line) in lines.iter_mut().enumerate() {
        line.spans.insert(0, if index == 0 { label.clone() } else { indent.clone() });
    }
    lines
}

/// With a blank line between each two that have any lines.
pub(crate) fn apart(parts: impl IntoIterator<Item = Vec<Line<'static>>>) -> Vec<Line<'static>> {
    parts.into_iter().filter(|lines| !lines.is_empty()).collect::<Vec<_>>().join(&Line::default())
}

pub(crate) fn finding(finding: &Finding, width: u16) -> Vec<Line<'static>> {
    let mood = match finding.severity() {
        Severity::Error => Mood::Bad,
        Severity::Warning => Mood::Warning,
        Severity::Note => Mood::Plain,
    };
    let indent = span(PLAIN, " ".repeat(marks::mark(mood).width()));

    let mut lines = labelled(marks::mark(mood), marks::style(mood), &finding.headline(), width);
    if let Some(help) = finding.help_in(remedy::words) {
        lines.extend(labelled(indent, PLAIN, &help, width));
    }
    lines
}

pub(crate) fn findings(findings: &[Finding], width: u16) -> Vec<Line<'static>> {
    findings.iter().flat_map(|found| finding(found, width)).collect()
}

/// Its plain words, what it can do, and its text.
pub(crate) fn policy(words: &str, policies: &[Policy], text: &str, width: u16) -> Vec<Line<'static>> {
    let mut about = paragraph(PLAIN, words, width);
    // One that is too large to fill still has its sentence.
    let grants = policies.iter().flat_map(|policy| policy.fill_with(|_| Some("x")));
    about.extend(grants.take(MOST_SOURCE_LINES).map(|grant| abilities::line(&grant, width)));

    let source = text.lines().take(MOST_SOURCE_LINES).map(|line| fit::split(line, LONGEST_SOURCE_LINE).0);
    apart([about, syntax::code(source, width.into())])
}

/// As many lines as fit, with `…` if there are more.
pub(crate) fn clipped(mut lines: Vec<Line<'static>>, height: u16) -> Paragraph<'static> {
    if lines.len() > height.into() {
        lines.truncate(height.into());
        lines.last_mut().into_iter().for_each(|last| last.push_span(span(FAINT, " …")));
    }
    Paragraph::new(lines)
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
