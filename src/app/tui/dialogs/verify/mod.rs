//! Tries a credential on the endpoint, with a few probes or with all, and shows the results as they come.

mod lines;

use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::theme::{BAD, FAINT, GOOD, span};
use crate::app::tui::widgets::{Canvas, Scroll, room};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::verify::{all, quick};
use crate::{Error, Result};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

#[derive(Default)]
pub(crate) struct Verify {
    probes_all: bool,
    /// It stays if the run then fails.
    seen: Option<Report>,
    /// `None` while the probes run.
    end: Option<Result<()>>,
    scroll: Scroll,
}

enum Report {
    Some(quick::Report),
    All(Box<all::Report>),
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Start { probes_all: bool, may_write: bool },
    Read(ReaderCommand),
}

impl Verify {
    fn start(&mut self, probes_all: bool, may_write: bool, cx: &mut Context<'_>) {
        *self = Self { probes_all, ..Self::default() };
        let Some(order) = cx.workspace.order() else { return cx.close() };

        cx.start(if probes_all {
            Task::VerifyAll {
                order,
                may_write,
                on_progress: Reply::to(Self::progressed),
                on_end: Reply::to(Self::all_verified),
            }
        } else {
            Task::Verify { order, may_write, reply: Reply::to(Self::verified) }
        });
    }

    fn progressed(&mut self, report: all::Report, _: &mut Context<'_>) {
        self.seen = Some(Report::All(Box::new(report)));
        self.scroll.step(isize::MAX);
    }

    fn verified(&mut self, outcome: Result<quick::Report>, _: &mut Context<'_>) {
        self.ended(outcome.map(Report::Some));
    }

    fn all_verified(&mut self, outcome: Result<all::Report>, _: &mut Context<'_>) {
        self.ended(outcome.map(|report| Report::All(Box::new(report))));
    }

    fn ended(&mut self, outcome: Result<Report>) {
        self.end = Some(outcome.map(|report| self.seen = Some(report)));
        self.scroll = Scroll::default();
    }

    fn failure(&self) -> Option<&Error> {
        self.end.as_ref()?.as_ref().err()
    }

    fn verdict(&self, view: &View<'_>) -> Vec<Span<'static>> {
        let (has_passed, host) = match &self.seen {
            Some(Report::Some(report)) => (report.passed(), &report.host),
            Some(Report::All(report)) => (report.passed(), &report.host),
            None => return Vec::new(),
        };

        let verdict = match self.end {
            None => return view.busy.map(|busy| busy.spans()).unwrap_or_default(),
            Some(Err(_)) => span(BAD.bold(), "broke off"),
            Some(Ok(())) if has_passed => span(GOOD.bold(), "passed"),
            Some(Ok(())) => span(BAD.bold(), "failed"),
        };
        vec![verdict, span(FAINT, format!(" on {host}"))]
    }
}

impl Keys for Verify {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        if self.end.is_none() {
            return vec![bind(&[Esc], Command::Read(ReaderCommand::Close)).hint(9, "cancel")];
        }

        let start = |probes_all, may_write| Command::Start { probes_all, may_write };
        let writes =
            if self.probes_all { "write and remove test keys" } else { "write and remove a test key" };
        let mut keys = vec![
            bind(&[Char('a')], start(true, false)).hint(8, "all actions").hinted_if(!self.probes_all),
            bind(&[Char('V')], start(self.probes_all, false)).hint(5, "again"),
            bind(&[Char('w')], start(self.probes_all, true)).hint(7, writes),
        ];

        keys.extend(ReaderCommand::keys_as(Command::Read));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Start { probes_all, may_write } => self.start(probes_all, may_write, cx),
            Command::Read(ReaderCommand::Scroll) => self.scroll.step(key.rows()),
            Command::Read(ReaderCommand::Close) => cx.cancel(),
        }
    }
}

impl Component for Verify {
    fn place(&self) -> Place {
        if self.probes_all { Place::OverBody } else { Place::OverForm }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let mut shown =
            self.failure().map(|error| prose::findings(error.findings(), width)).unwrap_or_default();
        shown.extend((!shown.is_empty() && self.seen.is_some()).then(Line::default));

        match &self.seen {
            Some(Report::Some(report)) => shown.extend(lines::of_some(report, width)),
            Some(Report::All(report)) => shown.extend(lines::of_all(report, width)),
            None => shown.extend(view.busy.map(|busy| busy.spans().into())),
        }

        // The table's box does not grow as its rows come.
        let height = if self.probes_all { over.height.into() } else { shown.len() };
        let inside =
            canvas.dialog(over, if self.probes_all { "Verify all actions" } else { "Verify" }, width, height);
        prose::draw_scrolled(canvas, inside, shown, &self.scroll);
        canvas.footnote(inside, self.verdict(view));
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        self.start(false, false, cx);
    }

    fn shows_its_work(&self) -> bool {
        true
    }
}
