//! The file as it is now beside the screen, and the choice between them.

use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::key::Key::{self, Char, Down, Esc, PageDown, PageUp, Up};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::widgets::theme::{KEY, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Scroll, changes, prose, room};
use crate::app::tui::workspace::{Update, Workspace};
use ratatui::layout::Rect;
use ratatui::text::Line;

pub(crate) struct ChangedFile {
    /// What was held up, and starts anew once this is settled.
    then: Option<Global>,
    scroll: Scroll,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Take,
    Keep,
    Scroll,
    Close,
}

impl ChangedFile {
    pub fn new(then: Option<Global>) -> Self {
        Self { then, scroll: Scroll::default() }
    }

    fn settle(&self, update: Update, cx: &mut Context<'_>) {
        cx.ask(Request::CloseAll);
        cx.update(update);
        cx.ask(Request::GoOn(self.then.map_or(Next::Nothing, Next::Run)));
    }
}

fn lines(workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
    let heading =
        format!("{} has changed on disk. Nothing is minted until you choose.", workspace.document().label());
    let mut lines = prose::paragraph(STRONG, &heading, width);
    lines.push(Line::default());

    let shown = workspace.shown().policy().map(|policy| (policy, "the screen"));
    let old = shown.or(workspace.saved_policy().map(|policy| (policy, "what was opened")));
    let new = workspace.changed_file().map(|found| found.as_ref().map_err(Clone::clone)?.saved.to_policy());

    match (new, old) {
        // Until the secret is known, anything that looks like one stays hidden.
        (Some(Ok(new)), _) if new.paths.written().any(|path| workspace.connection().veil().hides(path)) => {
            lines.extend(prose::paragraph(PLAIN, "It has a path that looks like a secret.", width));
        }
        (Some(Ok(new)), Some((old, label))) => {
            lines.extend(changes::comparison(Some("the file"), old, &new, label, width))
        }
        (Some(Err(error)), _) => lines.extend(prose::findings(error.findings(), width)),
        (Some(Ok(_)), None) | (None, _) => {}
    }
    lines
}

impl Keys for ChangedFile {
    type Command = Command;

    /// Enter is not among them, since it is the key that would have copied.
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let can_be_taken = matches!(workspace.changed_file(), Some(Ok(_)));
        let take = can_be_taken.then(|| bind(&[Char('r')], Command::Take).hint(9, "reload the file"));

        let others = [
            bind(&[Char('k')], Command::Keep).hint(9, "keep the screen's"),
            bind(&[Up, Down], Command::Scroll).or(&[PageUp, PageDown]).hint(3, "scroll"),
            bind(&[Esc], Command::Close).or(&[Char('q')]).hint(8, "decide later"),
        ];
        take.into_iter().chain(others).collect()
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Take => self.settle(Update::TakeChangedFile, cx),
            Command::Keep => self.settle(Update::KeepDespiteChangedFile, cx),
            Command::Scroll => self.scroll.step(key.rows()),
            Command::Close => cx.close(),
        }
    }
}

impl Component for ChangedFile {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let lines = lines(view.workspace, width);

        let inside = canvas.dialog(over, "Changed on disk", width, lines.len());
        prose::draw_scrolled(canvas, inside, lines, &self.scroll);

        let answers = self
            .keys(view.workspace)
            .into_iter()
            .filter(|key| matches!(key.command, Command::Take | Command::Keep));
        let spans = answers.flat_map(|key| {
            [span(PLAIN, "  "), span(KEY, key.label()), span(PLAIN, format!(" {}", key.hint))]
        });
        canvas.footnote(inside, spans.skip(1).collect());
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if cx.workspace.changed_file().is_none() {
            cx.close();
        }
    }
}
