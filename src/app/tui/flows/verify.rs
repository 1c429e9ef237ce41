//! Tries a credential on the endpoint, with a few probes or with all, and shows the results as they come.

use super::{minting, readiness};
use crate::app::tui::prelude::*;
use crate::app::tui::remedy;
use crate::app::workflow::verify::all::{self, Cell, Row};
use crate::app::workflow::verify::quick;

const TO_WRITE: &str = "test keys";
const ACTION_WIDTH: usize = 25;
const CELL_WIDTH: usize = 14;

#[derive(Clone, Copy)]
struct Probing {
    probes_all: bool,
    may_write: bool,
}

pub(crate) fn open(cx: &mut Context<'_>) {
    if readiness::can_sign(open, cx) {
        Probing { probes_all: false, may_write: false }.start(cx);
    }
}

impl Probing {
    fn reader(self) -> Reader {
        Reader::new(if self.probes_all { "Verify all actions" } else { "Verify" })
    }

    fn start(self, cx: &mut Context<'_>) {
        let (Some(mut order), may_write) = (cx.workspace.order(), self.may_write) else { return };
        let Ok(signed) = order.grant.for_signing() else { return };
        order.grant = signed;
        let task = if self.probes_all {
            let on_progress = Reply::new(move |report: all::Report, cx| {
                self.reader().with(move |_, width| of_all(&report, width)).scrolled_to_end().replace(cx);
            });
            let on_end = self.at_end(|report: &all::Report| (report.passed(), report.host.clone()), of_all);
            Task::VerifyAll { order, may_write, on_progress, on_end }
        } else {
            let reply = self.at_end(|report: &quick::Report| (report.passed(), report.host.clone()), of_some);
            Task::Verify { order, may_write, reply }
        };
        cx.open(self.reader().saying(FAINT, minting::by_whom(cx.workspace)).waiting_for(task));
    }

    /// What was seen stays if the run then fails.
    fn at_end<R: Send + 'static>(
        self,
        verdict: fn(&R) -> (bool, String),
        lines: fn(&R, u16) -> Vec<Line<'static>>,
    ) -> Reply<Result<R>> {
        Reply::new(move |outcome: Result<R>, cx| match outcome {
            Ok(report) => {
                let (has_passed, host) = verdict(&report);
                let word = if has_passed { span(GOOD.bold(), "passed") } else { span(BAD.bold(), "failed") };
                let verdict =
                    vec![which_policy(&cx.workspace.draft), word, span(FAINT, format!(" on {host}"))];
                let reader = self.with_answers().footnote(verdict);
                reader.with(move |_, width| lines(&report, width)).replace(cx);
            }
            Err(error) => {
                let reader = self.with_answers().footnote(span(BAD.bold(), "broke off"));
                reader.with_findings(error.findings().to_vec()).replace_above(cx);
            }
        })
    }

    fn with_answers(self) -> Reader {
        let start =
            |probes_all, may_write| move |cx: &mut Context<'_>| Self { probes_all, may_write }.start(cx);
        let reader = self.reader().refusal("close");
        let reader = reader.answer(if self.probes_all { "again" } else { "all actions" }, start(true, false));
        reader.answer("write and remove test keys", start(self.probes_all, true))
    }
}

/// A credential holds one policy, so the verdict says nothing of the file's others.
fn which_policy(draft: &Draft) -> Span<'static> {
    match draft.siblings.len() {
        0 => Span::default(),
        others => span(STRONG, format!("policy {} of {} ", draft.tab + 1, others + 1)),
    }
}

fn of_some(report: &quick::Report, width: u16) -> Vec<Line<'static>> {
    let probe_width = report.rows.iter().map(|row| row.probe.len()).max().unwrap_or(0) + 2;

    // A probe asks for a key that does not exist, so the status of one that passed would only confuse.
    let mut lines = Vec::new();
    for row in &report.rows {
        let words = format!("{:probe_width$}{}", row.probe, row.expected);
        if row.passed {
            lines.extend(labelled(span(GOOD.bold(), "✓ "), PLAIN, &words, width));
        } else {
            let words = format!("{}: should be {}, but got {}", row.probe, row.expected, row.observed);
            lines.extend(labelled(span(BAD.bold(), "✗ "), STRONG, &words, width));
        }
    }

    lines.push(Line::default());
    lines.extend(prose::findings(&report.findings, width));
    for what in &report.untested {
        let words = what.line_in(": ", remedy::words);
        lines.extend(labelled(span(FAINT, "not tested: "), PLAIN, &words, width));
    }
    lines
}

/// What is wrong comes first, since the table is longer than a small screen.
fn of_all(report: &all::Report, width: u16) -> Vec<Line<'static>> {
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
        let style = if fact.answer.is_ok() { PLAIN } else { FAINT };
        lines.extend(labelled(mark(fact.has_passed()), style, &words, width));
    }

    let caveats = report.caveats(TO_WRITE);
    lines.extend((!caveats.is_empty()).then(Line::default));
    lines.extend(caveats.iter().flat_map(|caveat| paragraph(FAINT, caveat, width)));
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
