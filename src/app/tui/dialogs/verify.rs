//! Tries a credential on the endpoint, and shows the report.

use crate::Result;
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::Key::{self, Char, Esc};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::remedy;
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Scroll, room};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::verify::quick::Report;
use ratatui::layout::Rect;
use ratatui::text::Line;

#[derive(Default)]
pub(crate) struct Verify {
    /// `None` while the probes run.
    outcome: Option<Result<Report>>,
    scroll: Scroll,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Again { may_write: bool },
    Read(ReaderCommand),
}

impl Verify {
    fn start(&mut self, may_write: bool, cx: &mut Context<'_>) {
        *self = Self::default();
        match cx.workspace.order() {
            Some(order) => cx.start(Task::Verify { order, may_write, reply: Reply::to(Self::verified) }),
            None => cx.close(),
        }
    }

    fn verified(&mut self, outcome: Result<Report>, _: &mut Context<'_>) {
        self.outcome = Some(outcome);
    }
}

fn report_lines(report: &Report, width: u16) -> Vec<Line<'static>> {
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

impl Keys for Verify {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        if self.outcome.is_none() {
            return vec![bind(&[Esc], Command::Read(ReaderCommand::Close)).hint(9, "cancel")];
        }

        let mut keys = vec![
            bind(&[Char('V')], Command::Again { may_write: false }).hint(5, "again"),
            bind(&[Char('w')], Command::Again { may_write: true }).hint(7, "write and remove a test key"),
        ];
        keys.extend(ReaderCommand::keys_as(Command::Read));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Again { may_write } => self.start(may_write, cx),
            Command::Read(ReaderCommand::Scroll) => self.scroll.step(key.rows()),
            Command::Read(ReaderCommand::Close) => cx.cancel(),
        }
    }
}

impl Component for Verify {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let lines = match &self.outcome {
            None => vec![view.busy.map(|busy| busy.spans()).unwrap_or_default().into()],
            Some(Err(error)) => prose::findings(error.findings(), width),
            Some(Ok(report)) => report_lines(report, width),
        };

        let inside = canvas.dialog(over, "Verify", width, lines.len());
        prose::draw_scrolled(canvas, inside, lines, &self.scroll);

        if let Some(Ok(report)) = &self.outcome {
            let verdict =
                if report.passed() { span(GOOD.bold(), "passed") } else { span(BAD.bold(), "failed") };
            canvas.footnote(inside, vec![verdict, span(FAINT, format!(" on {}", report.host))]);
        }
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        self.start(false, cx);
    }

    fn shows_its_work(&self) -> bool {
        true
    }
}
