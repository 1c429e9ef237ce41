//! An error or a warning, to be read and closed.

use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::{Canvas, Scroll, room};
use crate::app::tui::workspace::Workspace;
use crate::{Error, Finding};
use ratatui::layout::Rect;

pub(crate) struct Notice {
    title: &'static str,
    findings: Vec<Finding>,
    scroll: Scroll,
}

impl Notice {
    pub fn new(title: &'static str, findings: Vec<Finding>) -> Self {
        Self { title, findings, scroll: Scroll::default() }
    }

    pub fn of_error(title: &'static str, error: &Error) -> Self {
        Self::new(title, error.findings().to_vec())
    }
}

impl Keys for Notice {
    type Command = ReaderCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<ReaderCommand>> {
        ReaderCommand::keys_as(|command| command)
    }

    fn run(&mut self, command: ReaderCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            ReaderCommand::Scroll => self.scroll.step(key.rows()),
            ReaderCommand::Close => cx.close(),
        }
    }
}

impl Component for Notice {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let lines = prose::findings(&self.findings, width);

        let inside = canvas.dialog(over, self.title, width, lines.len());
        prose::draw_scrolled(canvas, inside, lines, &self.scroll);
    }
}
